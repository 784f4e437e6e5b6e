// The capacity for a buffer so large that the link can be all but full.
#pragma once

#include <optional>

#include "raretail/size.hpp"

namespace raretail {

/// Paths grow without bound as the load nears 1, and no trace gives its mean to within 1%. So if a
/// copula clearly meets the target at a load of 0.99, this returns that capacity.
std::optional<double> nearly_full_capacity(Scenario const& scenario, double target);

/// The sizing at that capacity, if a run there bears it out.
std::optional<Sizing> nearly_full_sizing(Scenario const& scenario, Target const& target,
                                         Options const& options);

}  // namespace raretail
