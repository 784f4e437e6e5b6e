// The source models that a trace can be fitted with.
#pragma once

#include <functional>

#include "host/analysis/analyze/findings.hpp"
#include "host/support/value.hpp"

namespace raretail {

struct Family {
  std::string name;
  Interval hurst;
  /// The [[source]] table with a given H. Empty if the family cannot describe the trace.
  std::function<Value(double)> source;
  std::string obstacle{};
  /// The periods that begin in a slot, each of which a simulation must draw.
  double periods = 0;
};

/// The simplest first. They refer to both arguments.
std::vector<Family> families_for(std::vector<double> const& work, Findings const& findings);

}  // namespace raretail
