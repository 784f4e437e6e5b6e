// The law of one slot: the trace's own, with a fitted tail beyond its largest slots.
#pragma once

#include <span>

#include "host/model/marginal.hpp"

namespace raretail {

struct MarginalFit {
  /// So many of the largest slots give way to the tail.
  static constexpr std::size_t tail_slots = 10;

  /// `work` must vary, and have at least 64 slots.
  explicit MarginalFit(std::span<double const> work);

  Marginal::Knots exponential;
  /// The same up to the tail, which is a power law.
  Marginal::Knots heavy;
};

}  // namespace raretail
