// How a trace changes along its length.
#pragma once

#include "raretail/analysis.hpp"

namespace raretail {

/// From 2 to 12 stretches, or none if the trace is too short to give two of them an H.
std::vector<TraceStretch> over_time(Trace const& trace);

}  // namespace raretail
