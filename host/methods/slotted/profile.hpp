// How likely the traffic is to reach a level over each span of time, by Chernoff's bound.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "host/methods/bands.hpp"
#include "host/methods/slotted/class_tilt.hpp"

namespace raretail::slotted {

/// One span of time.
struct Anchor {
  Tilt linear;
  /// Where a few long periods make the overflow, a tilt that rewards each alike, however unequal.
  std::optional<Tilt> stepped;
  double share = 0;  // roughly, of the answer

  [[nodiscard]] double log_bound() const {
    return stepped ? lesser(linear.log_bound, stepped->log_bound) : linear.log_bound;
  }
};

class Profile {
 public:
  Profile(Model const& model, double level);

  /// Poisson packets appear as bursts of one slot, and a gate as an ON/OFF source.
  std::vector<BinnedClass> classes;
  std::vector<Anchor> anchors;  // by time
  /// The log of the sum of the bounds. The answer is typically 10 to 1,000 times smaller.
  double log_bound = 0;

  [[nodiscard]] Anchor const& likeliest() const;
  /// The time that misses at most `tolerance` of the answer, but no more than `most`.
  [[nodiscard]] Settling settling(double tolerance, double most) const;

 private:
  [[nodiscard]] double log_mean(Tilt const& tilt) const;
  /// The search starts from `guess`, unless that is 0, and leaves its result there for the next.
  [[nodiscard]] Tilt best_tilt(double time, double cap, double need, double& guess) const;
  [[nodiscard]] Anchor anchor_at(double time, std::array<double, 2>& guesses) const;
  [[nodiscard]] double forgetting_time(double buffer) const;
  void lay_anchors(double end);

  Model const* model_;
  double level_;
  double margin_;
  std::vector<BinnedClass> batches_;
  double beyond_ = 0;  // the share after the last anchor
};

inline constexpr double gaussian_slot_work = 15;

/// The counted work of one slot, where each period or packet takes `each`.
double slot_work(Traffic const& traffic, double each);

/// Worked out once for the forecasts and the plan.
Profile profile_at(Problem const& problem, double level);

/// The profile of the highest level that a run could see if `least_log_bound` limits it.
Profile highest_profile(Problem const& problem, double least_log_bound);

}  // namespace raretail::slotted
