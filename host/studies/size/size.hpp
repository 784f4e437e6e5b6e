// A size for callers that need only the figure.
#pragma once

#include "raretail/size.hpp"

namespace raretail {

/// As size() for a buffer or a capacity, but with no run at the value found: of `check`, only the
/// backend is filled.
Sizing size_unchecked(Scenario const& scenario, Target const& target, Options const& options);

}  // namespace raretail
