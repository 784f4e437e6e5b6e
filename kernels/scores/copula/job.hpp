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

struct GuidedWalk {
  Walk walk;
  double state = 0;  // of the autoregression
  double log_ratio = 0;
  double next = 0;  // the lowest threshold that it has not passed
  int known = 0;    // how many it has
};

struct CopulaView : CopulaScalars {
  MarginalView marginal;
  ShiftsView shifts;
  GuideView guide;
  double const* thresholds;
  int outputs;

  [[nodiscard]] RARETAIL_HOST_DEVICE bool is_guided() const { return guide.table != nullptr; }

  /// Whose path stream has the normals of one move's guide: normal k is for slot k.
  RARETAIL_HOST_DEVICE static Replication noise_of(Replication replication, int move) {
    return replication.twin(1 + move);
  }

  /// An output of a walk that had one value after `from` slots, and another at the end.
  [[nodiscard]] RARETAIL_HOST_DEVICE double amount(int output, double before, double after) const {
    if (watch.loss) return after - before;
    return before <= thresholds[output] && after > thresholds[output] ? 1 : 0;
  }

  [[nodiscard]] RARETAIL_HOST_DEVICE GuidedWalk begin(double normal) const {
    GuidedWalk own{.walk = watch.start(), .log_ratio = -guide_unit, .next = watch.least};
    own.state = guide.deviation * guide.tilted(guide.rows, normal, own.log_ratio);
    return own;
  }

  /// Takes slot k, to which the moved path brings `slow`. An output is weighed as soon as it is
  /// known, which keeps out later noise. Slots after the walk has settled change nothing.
  RARETAIL_HOST_DEVICE void advance(GuidedWalk& own, int k, double slow, double normal,
                                    double* amounts) const {
    own.state *= guide.memory;
    if (k <= guide.until && (!watch.loss || own.walk.value <= 0))
      normal = guide.tilted(guide.row_at(slow + own.state), normal, own.log_ratio);
    own.state += guide.noise * normal;
    watch.step(own.walk, marginal(slow + own.state), k);
    while (own.walk.value > own.next) {
      amounts[own.known++] = std::exp(lesser(own.log_ratio, 690.0));
      own.next = own.known < outputs ? thresholds[own.known] : infinity;
    }
  }

  RARETAIL_HOST_DEVICE void finish(GuidedWalk const& own, double* amounts) const {
    for (int i = own.known; i < outputs; ++i) amounts[i] = 0;
    if (watch.loss) amounts[0] *= own.walk.value;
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
