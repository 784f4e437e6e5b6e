// The mixture estimator for an unlimited buffer: pick a time, and slide the path along its
// covariance with that time until it crosses.
#pragma once

#include <cmath>
#include <vector>

#include "kernels/gaussian/crossing.hpp"
#include "kernels/random/normal.hpp"

namespace raretail {

/// A time that a replication may pick.
struct Anchor {
  Index point;
  double deviation;   // of W there
  double theta;       // the tilt that puts W's mean on the boundary
  double offset;      // log(weight) - theta boundary / 2
  double log_weight;  // of being picked
};

/// W + t Cov(W, W(anchor)) crosses the boundary when t > above or t < below.
struct CrossingSet {
  double above = infinity;
  double below = -infinity;

  RARETAIL_HOST_DEVICE void include(double gap, double covariance) {
    if (covariance < 0) {
      below = greater(below, gap / covariance);
    } else {
      above = lesser(above, gap / greater(covariance, 1e-300));
    }
  }
};

/// A draw of t from the crossing set, and the probability of that set.
struct Slide {
  double t;
  double log_probability;
};

struct MixtureChoice {
  Index anchor;
  double uniform;
};

struct MixtureScalars {
  Index points = 0;
  /// The score is on_points × (estimate that watches every point) + on_anchors × (estimate that
  /// watches the anchors alone). (1, -1) gives what a thinned grid misses.
  double on_points = 1;
  double on_anchors = 0;
  double log_unit = 0;
};

struct MixtureView : MixtureScalars {
  double const* boundary;
  double const* variance;
  double const* covariances;
  Anchor const* anchors;
  double const* cumulative;
  Index anchor_count;

  [[nodiscard]] RARETAIL_HOST_DEVICE MixtureChoice choose(Replication replication) const {
    RandomBlock const block = philox(replication, streams::choices, 0);
    return {.anchor = first_at_least(cumulative, anchor_count, open_uniform(block.first)),
            .uniform = open_uniform(block.second)};
  }

  [[nodiscard]] RARETAIL_HOST_DEVICE double covariance(Index anchor, Index k) const {
    if (covariances != nullptr) return covariances[anchor * (points + 1) + k];
    Index const j = anchors[anchor].point;
    return 0.5 * (variance[k] + variance[j] - variance[k < j ? j - k : k - j]);
  }

  /// Redraws W(anchor), now at `value`, from its normal law restricted to the crossing set.
  [[nodiscard]] RARETAIL_HOST_DEVICE Slide slide(MixtureChoice choice, double value,
                                                 CrossingSet set) const {
    double const deviation = anchors[choice.anchor].deviation;
    double const now = value / deviation;
    double log_probability = 0;
    double log_upper = 0;
    if (set.below < set.above) {
      log_probability = log_upper = log_normal_tail(now + set.above * deviation);
      if (set.below > -infinity) {
        double const log_lower = log_normal_tail(-(now + set.below * deviation));
        log_probability =
            greater(log_upper, log_lower) + std::log1p(std::exp(-std::fabs(log_upper - log_lower)));
      }
    }
    double const log_tail = log_probability + std::log(choice.uniform);
    bool const upper = log_tail <= log_upper;
    double const z =
        inverse_log_normal_tail(upper ? log_tail : log_probability + std::log1p(-choice.uniform));
    return {.t = ((upper ? z : -z) - now) / deviation, .log_probability = log_probability};
  }

  /// The exponent that every term of the softmax is measured against.
  [[nodiscard]] RARETAIL_HOST_DEVICE double own_exponent(Index anchor, double value,
                                                         double t) const {
    Anchor const& own = anchors[anchor];
    return own.offset - own.log_weight + own.theta * (value + t * own.deviation * own.deviation);
  }

  [[nodiscard]] RARETAIL_HOST_DEVICE double score(Slide slid, double softmax_sum) const {
    return std::exp(lesser(slid.log_probability - log_unit, 700.0)) / softmax_sum;
  }

  [[nodiscard]] RARETAIL_HOST_DEVICE double estimate(MixtureChoice choice, Path path,
                                                     bool anchors_only) const {
    CrossingSet set;
    for (Index i = 0; i < (anchors_only ? anchor_count : points); ++i) {
      Index const k = anchors_only ? anchors[i].point : i + 1;
      set.include(boundary[k] - path[k], covariance(choice.anchor, k));
    }
    double const value = path[anchors[choice.anchor].point];
    Slide const slid = slide(choice, value, set);
    double const own = own_exponent(choice.anchor, value, slid.t);
    double sum = 0;
    for (Index i = 0; i < anchor_count; ++i) {
      Anchor const& other = anchors[i];
      double const moved = path[other.point] + slid.t * covariance(choice.anchor, other.point);
      sum += std::exp(lesser(other.offset + other.theta * moved - own, 690.0));
    }
    return score(slid, sum);
  }

  RARETAIL_HOST_DEVICE void operator()(Replication replication, Path path, Scores scores) const {
    MixtureChoice const choice = choose(replication);
    double total = 0;
    for (int pass = 0; pass < (on_anchors == 0 ? 1 : 2); ++pass) {
      total += (pass == 0 ? on_points : on_anchors) * estimate(choice, path, pass == 1);
    }
    scores[0] = total;
  }
};

struct MixtureParams : MixtureScalars {
  std::vector<double> boundary;     // at each point, from point 0
  std::vector<double> variance;     // of W at each point, where the points are the slots
  std::vector<double> covariances;  // otherwise, of each anchor with each point
  std::vector<Anchor> anchors;
  std::vector<double> cumulative;  // of the anchors' weights

  [[nodiscard]] static Index outputs() { return 1; }

  template <class Lend>
  MixtureView view(Lend& lend) const {
    return {*this,
            lend(boundary),
            lend(variance),
            lend(covariances),
            lend(anchors),
            lend(cumulative),
            static_cast<Index>(anchors.size())};
  }
};

}  // namespace raretail
