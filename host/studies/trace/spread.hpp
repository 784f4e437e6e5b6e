// How far the capacity that later traffic needs may lie from the one predicted.
#pragma once

#include "host/studies/trace/replayed.hpp"

namespace raretail {

/// Factors on a capacity. A buffer's or a probability's interval is the answer at the capacities
/// that these stand for, so it holds just as often.
struct Spread {
  double low = 1;
  double high = 1;
};

/// For a prediction that `capacity` meets `target` at a posed question's highest level.
Spread spread_of(Work work, Scenario const& question, double target, double capacity);

}  // namespace raretail
