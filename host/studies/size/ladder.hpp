// Finds a size without a search, where each path tells the capacity or the buffer that it demands.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "host/model/model.hpp"
#include "raretail/analysis.hpp"
#include "raretail/result.hpp"

namespace raretail {

struct Root {
  Interval interval;
  std::string doubt;  // why it cannot be trusted, if it cannot
};

/// One run tallies the weighted share of the demands that exceed each rung of a short ladder, and
/// the quantile is read off between two rungs. A rough formula says where to stand the ladder.
class Ladder {
 public:
  /// The log of the probability at x, within a few units. It falls as x rises.
  using Guess = std::function<double(double x)>;
  /// The probability at each x, from the same paths, roughly or to the full precision.
  using Probe = std::function<std::vector<LevelResult>(std::vector<double> const& x, bool precise)>;

  /// x stays from `least` to `most`.
  Ladder(Guess guess, double least, double most);

  /// Where the guess is `log_probability`, or the nearer end.
  [[nodiscard]] double x_at(double log_probability) const;

  /// Empty if no ladder holds the target, as where the probability jumps to 0. `refine` says
  /// whether a rough answer should be made precise. Once `is_late`, it makes do with what it has.
  [[nodiscard]] std::optional<Root> root(Probe const& probe, double target, bool refine,
                                         std::function<bool()> const& is_late) const;

 private:
  Guess guess_;
  double least_;
  double most_;
};

}  // namespace raretail
