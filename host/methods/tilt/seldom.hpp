// Ways in which a seldom source is active just as it usually is, whatever the event needs of it.
#pragma once

#include "host/methods/tilt/design.hpp"

namespace raretail::tilt {

/// Adds ways in which such a source is active once, at any age, and all else is left to chance.
/// They bound the weight of a hit that needs that source, as the natural way does for the others.
Design with_any_lumps(Design design, Event const& event, Tilters const& tilters, double span);

/// A class loses work only in a slot in which it sends. If the event is a loss, and all the flows
/// whose loss counts are seldom, these make each of them send in the slot that is observed.
std::vector<Role> watched_lumps(Event const& event, Tilters const& tilters);

/// Gives one of those to every way that pushes none of their flows.
Design with_watched_lumps(Design design, std::vector<Role> const& lumps);

}  // namespace raretail::tilt
