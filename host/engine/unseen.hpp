// What a run may have missed, because it happens too seldom for a run of that length to hold it.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "raretail/result.hpp"

namespace raretail {

/// Something that adds to a level's answer whenever it happens, such as a large batch.
struct Cause {
  double frequency = 0;  // in one replication, of it or a larger one of its kind
  double amount = 0;     // that it adds to the answer
  std::size_t name = 0;  // its place in Unseen::names
};

/// A sample that holds no instance of a cause shows no sign of it, so causes are judged from the
/// model and not from the scores.
struct Unseen {
  std::vector<std::string> names;
  /// Given the estimate so far. A level that has none to fear leaves it empty.
  std::function<std::vector<Cause>(double estimate)> causes;
  /// The most that a loss can be, if at most this share of the replications have any. Most of the
  /// work may come in a few of them.
  std::function<double(double share)> most_loss;
  double negligible = 0;  // a share of the estimate that may be missed however small its error

  /// The replications after which what may be missing is within the standard error. It is 0 if the
  /// result has had enough.
  [[nodiscard]] double replications_needed(LevelResult const& result) const;
  /// Flags the result if it has not.
  void judge(LevelResult& result) const;
};

/// Whether a result's doubt came from Unseen::judge(), so that a longer run can remove it.
bool is_about_unseen(std::string const& doubt);

}  // namespace raretail
