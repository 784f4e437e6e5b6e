// Chooses a group's design by pilots.
#pragma once

#include "host/methods/copula/group.hpp"

namespace raretail::copula {

/// The choice is kept in the problem's tuning.
Design best_design(Problem const& problem, Group const& group);

}  // namespace raretail::copula
