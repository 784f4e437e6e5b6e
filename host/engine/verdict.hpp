// From tallies to an estimate, its interval, and whether to trust them.
#pragma once

#include <vector>

#include "host/engine/plan.hpp"

namespace raretail {

/// The sum of the means of independent tallies, in units of the largest peak among them.
struct Pooled {
  explicit Pooled(std::vector<Tally> const& terms);

  double unit = 0;
  double mean = 0;
  double variance = 0;  // of the mean
  double count = 0;
  double hits = 0;  // of the first term
  /// The relative variance of `variance`. It is large when a few scores dominate the sample.
  double skew = 0;
  std::size_t most_skewed = 0;
  std::vector<double> variances;  // of one score of each term

  [[nodiscard]] double rel_error() const;
  [[nodiscard]] bool has_enough_hits() const;
  [[nodiscard]] double bearable_skew() const;
  [[nodiscard]] bool is_skewed() const;
};

/// Fewer scores than this that are not 0 say little about the variance.
inline constexpr double least_hits = 30;
/// A sample with more skew than this is dominated by a few scores.
inline constexpr double most_skew = 0.1;
/// An estimate with a larger standard error than this is never called reliable.
inline constexpr double loosest_reliable_error = 0.2;

/// The relative error of sampling below which skew does not matter. That includes a tiny one that
/// is well within the systematic error.
double harmless_error(LevelPlan const& plan);

LevelResult judge(LevelPlan const& plan, Pooled pooled);

}  // namespace raretail
