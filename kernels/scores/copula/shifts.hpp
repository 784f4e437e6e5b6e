// A mixture of mean shifts of a Gaussian path. Each raises the sum over one window of slots, and
// moves every slot by its covariance with that sum.
#pragma once

#include <cmath>
#include <vector>

#include "kernels/random/normal.hpp"

namespace raretail {

/// A path is costly, so each is moved in this many ways, and scores their mean.
inline constexpr int moves_a_path = 8;

/// Adds `size` times its covariance with the slots after `start`, up to `end`, to each slot.
struct alignas(16) Move {
  int start = 0;
  int end = 0;
  double size = 0;
};

/// Shift j makes its window's sum x normal about a higher mean. Its share of the mixture, times its
/// density over the plain one, is exp(offset + slope x - bend x²) in the unit of the scores.
struct ShiftsView {
  int count;
  int const* start;
  int const* end;
  double const* offset;
  double const* slope;
  double const* bend;  // 0 if the sum keeps its usual variance, and more if it is narrower
  double const* cumulative;
  double const* variance;  // of the sum of k slots
  double const* reach;     // the autocovariance summed up to lag k, at [k] and at [-k]

  /// Picks a window, and draws its sum afresh. The moves of one path lie on a lattice with a random
  /// origin, so each alone has the mixture's law, and together they cover it evenly.
  template <class AnyPath>
  [[nodiscard]] RARETAIL_HOST_DEVICE Move pick(Replication replication, int number,
                                               AnyPath path) const {
    if (count == 0) return {};
    RandomBlock const origin = philox(replication, streams::choices, 0);
    constexpr std::uint64_t step = (std::uint64_t{1} << 63U) / (moves_a_path / 2);
    Index const j = first_at_least(cumulative, count, open_uniform(origin.first + number * step));
    double const normal =
        inverse_log_normal_tail(std::log(open_uniform(origin.second + 3 * step * number)));
    double const spread = variance[end[j] - start[j]];
    double const narrowed = spread / (1 + 2 * bend[j] * spread);
    double const wanted = slope[j] * narrowed + normal * std::sqrt(narrowed);
    return {.start = start[j],
            .end = end[j],
            .size = (wanted - (path[end[j]] - path[start[j]])) / spread};
  }

  /// What the move adds to slot k, from 1.
  [[nodiscard]] RARETAIL_HOST_DEVICE double lift(Move const& move, int k) const {
    return move.size * (reach[k - 1 - move.start] - reach[k - 1 - move.end]);
  }

  /// The mixture's density of the moved path over the plain one: the terms from `first`, in steps.
  template <class AnyPath>
  [[nodiscard]] RARETAIL_HOST_DEVICE double density(Move const& move, AnyPath path, int first,
                                                    int step) const {
    auto const moved = [&](int k) {
      auto const at = [&](int j) { return variance[k < j ? j - k : k - j]; };
      return path[k] + 0.5 * move.size * (at(move.start) - at(move.end));
    };
    double sum = 0;
    for (int j = first; j < count; j += step) {
      double const x = moved(end[j]) - moved(start[j]);
      double const exponent = offset[j] + x * (slope[j] - bend[j] * x);
      sum += std::exp(lesser(greater(exponent, -690.0), 690.0));
    }
    return sum;
  }
};

struct ShiftsParams {
  std::vector<int> start;
  std::vector<int> end;
  std::vector<double> offset;
  std::vector<double> slope;
  std::vector<double> bend;
  std::vector<double> cumulative;
  std::vector<double> variance;
  std::vector<double> reach;

  template <class Lend>
  ShiftsView view(Lend& lend) const {
    return {.count = static_cast<int>(start.size()),
            .start = lend(start),
            .end = lend(end),
            .offset = lend(offset),
            .slope = lend(slope),
            .bend = lend(bend),
            .cumulative = lend(cumulative),
            .variance = lend(variance),
            .reach = lend(reach) + reach.size() / 2};
  }
};

}  // namespace raretail
