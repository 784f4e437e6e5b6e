// What an answer about a trace says in words.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/analysis/fit/fitter.hpp"

namespace raretail {

/// How rare an event the trace can show, and what the model assumes beyond that. `rarest` is the
/// least probability asked for or found.
std::string reach_note(Fitter const& fitter, std::optional<double> slot, double rarest);

/// `what` is the thing that would be `factor` times as large.
std::string heavy_note(std::string const& what, double factor);

/// A note if the model's traffic is above the trace's, and a warning if that is by much.
void remark_on_rise(Fitter const& fitter, std::optional<double> capacity,
                    std::vector<std::string>& notes, std::vector<std::string>& warnings);

/// Warns if `work`, a buffer or a level, is too small for the trace's slots to speak of.
void remark_on_slots(Fitter const& fitter, std::optional<double> slot, double work,
                     std::vector<std::string>& warnings);

}  // namespace raretail
