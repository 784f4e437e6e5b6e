// A subset function of your own, for the method dpr.
#pragma once

#include <functional>
#include <span>

namespace raretail {

/// One source in its present period, or one active burst.
struct SourceState {
  bool on = false;
  double age = 0;
};

struct QueueState {
  double time = 0;
  std::span<double const> queues;  ///< at each link
  std::span<SourceState const> sources;
};

/// Rises towards the rare event. Its whole part is the subset, from 0 to 1,024, unless [method]
/// gives a step or thresholds. It must depend on its argument alone, and is called from many
/// threads.
using SubsetFunction = std::function<double(QueueState const&)>;

}  // namespace raretail
