// The methods for one link that a copula source feeds.
#pragma once

#include "host/methods/bands.hpp"

namespace raretail::copula {

/// Any other traffic must be constant.
bool covers(Model const& model);

double forecast_mixture(Problem const& problem);
/// Mean shifts, with the guide too at the levels where a pilot finds it better.
Plan plan_mixture(Problem const& problem);
/// The guide at every level.
Plan plan_twist(Problem const& problem);

/// Gives the log of the probability at a model's first level, within a few units. The models must
/// have this one's traffic.
std::function<double(Model const&)> guesser(Model const& model);

/// For plain Monte Carlo, where covers() holds.
double forecast_plain(Problem const& problem);
/// The warm-up that each copula would need if the other traffic were constant, at the levels that
/// a plain run can see. It misses at most `tolerance` of an answer, unless `most` cuts it short.
Settling settling_of(Problem const& problem, double tolerance, double most);

}  // namespace raretail::copula
