// A second opinion on traffic that repeats a pattern. Its copula has chance bursts that it lacks.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/analysis/fit/fitter.hpp"

namespace raretail {

/// The trace, with every slot raised as much as the fitted tail raises the largest at this
/// probability. A fixed pattern should need no more than its replay does.
std::vector<double> raised_pattern(Fitter const& fitter, std::optional<double> capacity,
                                   double probability);

/// `what` is above that replay's, which for a size is `share` of it.
std::string pattern_warning(std::string const& what, std::optional<double> share = {});

}  // namespace raretail
