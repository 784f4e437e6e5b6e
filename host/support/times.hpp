// Units of time, from nanoseconds to years.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace raretail {

inline constexpr double days_a_year = 365.25;

/// The seconds in a unit such as "ms".
std::optional<double> seconds_in(std::string_view unit);

/// Whether the text ends in a unit of time, as "20ms" does and "20kB" and "2MB/s" do not.
bool is_time(std::string_view text);

/// In days, months or years, whichever reads best.
std::string format_years(double years);

}  // namespace raretail
