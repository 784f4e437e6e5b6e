// Batches under a tilt, which makes them both larger and more frequent.
#pragma once

#include "kernels/scores/tilt/binned.hpp"
#include "kernels/sources/batches.hpp"

namespace raretail::tilt {

/// A push's table has -1 / log P(a trial brings no batch), and then the tails of the sizes.
struct TiltedBatches : TiltedModel {
  double count = 1;
  BinnedLaw size;

  template <class Draws>
  RARETAIL_HOST_DEVICE Sums advance(Drawn const& drawn, Draws& draws, Block block) const {
    Push const& own = drawn.own();
    Index const place = drawn.pushes[own.covers(block.begin) ? drawn.chosen : 0].table;
    double const* const table =
        drawn.tables + (own.lull.covers(block.begin) ? own.lull.table : place);
    auto const gap = [&] {
      return std::floor(-table[0] * std::log(draws.uniform(drawn.sequence)));
    };
    double const trials = static_cast<double>(block.slots) * count;
    block.clear();
    Sums sums;
    for (double trial = gap(); trial < trials; trial += 1 + gap()) {
      BinnedDraw const batch = size.draw(drawn.tables, table + 1, draws.uniform(drawn.sequence));
      block.add(static_cast<Index>(trial / count), Batches::rounded(batch.size));
      sums.work += batch.value;
      ++sums.events;
      size.hold_to_caps(drawn, batch.value, block.begin);
    }
    return sums;
  }
};

}  // namespace raretail::tilt
