// When a Gaussian path is likely to cross the boundary u(k) = level + margin k.
#pragma once

#include <optional>
#include <vector>

#include "host/model/covariance.hpp"

namespace raretail::gaussian {

struct Boundary {
  Covariance const* covariance;
  double level;
  double margin;  // capacity minus mean

  [[nodiscard]] double at(double time) const { return level + margin * time; }
  /// In standard deviations of W(time).
  [[nodiscard]] double distance(double time) const;
  /// The tilt that puts the mean of W(time) on the boundary.
  [[nodiscard]] double theta(double time) const;
  /// For FGN below capacity, the time with the least distance, if time were continuous.
  [[nodiscard]] std::optional<double> nearest_time() const;
};

/// The slots after the previous stretch's `time`, up to and including this one's.
struct Stretch {
  double time;
  double width;
  double log_tail;  // log P(W(time) > u(time))
  /// How long a path that touches the boundary stays near it.
  double sojourn;
  /// Roughly the share of first crossings: the time spent above the boundary, over the sojourn.
  double share;
  /// The times that a grid should have in each slot, up to a factor.
  double density = 0;
};

class Profile {
 public:
  /// Over slots 1 to `end`, or all of them. The steady state's horizon omits a share `tolerance`
  /// of the sum of the tails.
  Profile(Boundary boundary, std::optional<double> end, double tolerance);

  Boundary boundary;
  std::vector<Stretch> stretches;
  double horizon = 1;
  double likeliest = 1;  // the time with the largest tail
  double log_lower_bound = 0;
  double log_union_bound = 0;
  /// The logarithm of a rough estimate of the probability itself.
  double log_guess = 0;

  [[nodiscard]] Stretch const& stretch_at(double time) const;
  /// The share of first crossings up to `time`.
  [[nodiscard]] double share_until(double time) const;
  /// The time by which that share is reached.
  [[nodiscard]] double quantile(double share) const;

 private:
  void lay_mesh(double end);
  void find_likeliest();
  void weigh();
  [[nodiscard]] double steady_horizon(double tolerance) const;

  std::vector<double> cumulative_;
};

/// About the first time at which Var W reaches `variance`, but no later than `latest`.
double time_of_variance(Covariance const& covariance, double variance, double latest);

}  // namespace raretail::gaussian
