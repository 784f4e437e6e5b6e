// From measured traffic to a model.
#pragma once

#include <string>
#include <vector>

#include "raretail/options.hpp"
#include "raretail/result.hpp"
#include "raretail/trace.hpp"

namespace raretail {

/// An estimate with its 95% interval.
struct Interval {
  double estimate = 0;
  double ci_low = 0;
  double ci_high = 0;
};

/// Fits FGN to the trace and answers `question`, a scenario with a link and a measure but no
/// source. Each level also gets the trace's own replay.
Result run(Trace const& trace, Scenario const& question, Options const& options = {});

}  // namespace raretail
