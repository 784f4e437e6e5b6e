// A size for callers that need only the figure.
#pragma once

#include "raretail/size.hpp"

namespace raretail {

/// As size() for a buffer or a capacity, but with no run at the value found: of `check`, only the
/// backend is filled.
Sizing size_unchecked(Scenario const& scenario, Target const& target, Options const& options);

/// Seconds for a whole search, when no stopping rule is given.
inline constexpr double default_size_time_limit = 600;

}  // namespace raretail
