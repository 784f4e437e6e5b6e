// Work that comes in a few large pieces, of which only whole ones are ever drawn.
#pragma once

#include <optional>

#include "host/methods/tilt/way.hpp"

namespace raretail::tilt {

/// A leg that should bring some lumps has a mean this much short of them, which bounded sources can
/// reach too.
inline constexpr double shortfall = 0.15;

/// The leg at the strength that brings so many lumps, or nothing if none does.
std::optional<Leg> with_lumps(Tilter const& tilter, Leg leg, double lumps);

/// Of one lump that does the work of `leg`, whose mean is a part of one. `whole` brings one.
double cost_of_one(Tilter const& tilter, Leg const& leg, Leg const& whole);

/// The leg that brings `extra` in so many lumps by a Boosted tilt, if there is one.
std::optional<Leg> with_boost(Tilter const& tilter, Leg leg, double lumps, double extra);

/// A lump a little short of the cap often does as well, so this sets the cap lower than is needed.
/// It also lets a batch come a little later, if that is seldom or has to beat a probe to a link.
Way softened(Tilters const& tilters, Way way, double wait);

/// Where one and a half long periods are needed, a tilt of their work draws one or two whole ones.
/// With a cap of half a period it draws two that are each at least that long. Adds such ways.
void add_stepped(Tilter const& tilter, Way way, std::size_t flow, std::vector<Way>& found);

}  // namespace raretail::tilt
