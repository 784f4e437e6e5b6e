// Random variants of the ways that score. A survey judges ways by their mean traffic, and so misses
// some that rough or lumpy traffic takes. A pilot that draws variants can find those.
#pragma once

#include "host/engine/tuning.hpp"
#include "host/methods/tilt/design.hpp"
#include "kernels/random/philox.hpp"

namespace raretail::tilt {

/// Up to `count` with equal shares, whose parents are picked by theirs. Legs begin and end only at
/// the `ages`, which rise.
std::vector<Choice> variants_of(std::span<Choice const> parents, std::size_t count,
                                Event const& event, Tilters const& tilters,
                                std::span<double const> ages, Replication random);

/// For a checkpoint to keep.
Tuning::Numbers numbers_of(std::span<Choice const> choices);
/// Nothing if the numbers are not those of choices among so many flows, within so many slots.
std::vector<Choice> choices_from(std::span<double const> numbers, std::size_t flows, double span);

}  // namespace raretail::tilt
