// Tunes the ways, their shares and the span on pilot runs, whose scores are then discarded.
#pragma once

#include "host/methods/tilt/term.hpp"

namespace raretail::tilt {

/// Runs pilots for the levels that the tuning holds nothing for.
void tune(Problem const& problem, std::vector<Terms>& levels);

/// Of each term, before its variance is believed.
std::vector<Index> least_replications(Terms const& terms, Goal const& goal);

}  // namespace raretail::tilt
