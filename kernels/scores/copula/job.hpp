// Importance sampling of one queue that a copula source feeds.
//
// A replication draws a Gaussian path, moves it in several ways (shifts.hpp), adds a guided
// autoregression if there is one (guide.hpp), maps each slot to work, and reads the queue off the
// result (watch.hpp).
#pragma once

#include <memory>

#include "kernels/paths/marginal.hpp"
#include "kernels/paths/path.hpp"
#include "kernels/scores/copula/guide.hpp"
#include "kernels/scores/copula/shifts.hpp"
#include "kernels/scores/copula/watch.hpp"

namespace raretail {

struct CopulaScalars {
  Watch watch;
  int points = 0;
  /// The scores leave out what this many slots would give, which another experiment estimates. It
  /// is 0 under a guide.
  int from = 0;
  /// The part of the scores' unit that the guide takes out, in logarithms.
  double guide_unit = 0;
};

struct CopulaView : CopulaScalars {
  MarginalView marginal;
  ShiftsView shifts;
  GuideView guide;
  double const* thresholds;
  int outputs;

  [[nodiscard]] RARETAIL_HOST_DEVICE bool is_guided() const { return guide.table != nullptr; }

  /// Whose path stream has the normals of one move's guide.
  RARETAIL_HOST_DEVICE static Replication noise_of(Replication replication, int move) {
    return replication.twin(1 + move);
  }

  /// An output of a walk that had one value after `from` slots, and another at the end.
  [[nodiscard]] RARETAIL_HOST_DEVICE double amount(int output, double before, double after) const {
    if (watch.loss) return after - before;
    return before <= thresholds[output] && after > thresholds[output] ? 1 : 0;
  }

  /// Follows one move under the guide. `normals(i)` is the i-th pair of its noise, and they are
  /// asked for in turn. An output is weighed as soon as it is known, which keeps out later noise.
  template <class AnyPath, class Normals>
  RARETAIL_HOST_DEVICE void follow(AnyPath path, Move const& move, Normals normals,
                                   double* amounts) const {
    Pair<double> pair = normals(0);
    double log_ratio = -guide_unit;
    double state = guide.deviation * guide.tilted(guide.rows, pair.first, log_ratio);
    Walk walk = watch.start();
    int known = 0;
    for (int k = 1; k <= points && !watch.is_settled(walk); ++k) {
      if (k % 2 == 0) pair = normals(k / 2);
      double noise = k % 2 == 0 ? pair.first : pair.second;
      double const slow = path[k] - path[k - 1] + shifts.lift(move, k);
      state *= guide.memory;
      if (k <= guide.until && !(watch.loss && walk.value > 0))
        noise = guide.tilted(guide.row_at(slow + state), noise, log_ratio);
      state += guide.noise * noise;
      watch.step(walk, marginal(slow + state), k);
      while (!watch.loss && known < outputs && walk.value > thresholds[known])
        amounts[known++] = std::exp(lesser(log_ratio, 690.0));
    }
    if (watch.loss && walk.value > 0)
      amounts[known++] = walk.value * std::exp(lesser(log_ratio, 690.0));
    while (known < outputs) amounts[known++] = 0;
  }
};

struct CopulaParams : CopulaScalars {
  std::shared_ptr<MarginalParams const> marginal;
  ShiftsParams shifts;
  GuideParams guide;
  std::vector<double> thresholds;  // ascending; loss has one, which is 0

  [[nodiscard]] Index outputs() const { return static_cast<Index>(thresholds.size()); }

  template <class Lend>
  CopulaView view(Lend& lend) const {
    return {*this,
            marginal->view(lend),
            shifts.view(lend),
            guide.view(lend),
            lend(thresholds),
            static_cast<int>(outputs())};
  }
};

struct CopulaJob {
  std::shared_ptr<PathParams const> paths;
  CopulaParams params;
};

}  // namespace raretail
