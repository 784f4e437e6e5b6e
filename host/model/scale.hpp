// The keys that set a scenario's measures: `slot` for time, and `scale` for more of the same
// traffic.
#pragma once

#include "host/model/fields.hpp"
#include "raretail/scenario.hpp"
#include "raretail/trace.hpp"

namespace raretail {

/// The seconds in a slot of a scenario that has not been checked, if it says.
std::optional<double> slot_in(Value const& root);

/// 1 if the key is absent.
double scale_of(Scenario const& scenario);

/// Writes the scale into the keys of every source, and removes it.
void apply_scale(Value& root);

/// Whether a scale multiplies this source's work in every slot. If not, it brings more packets.
bool is_multiplied_by_scale(Fields const& source);

/// A trace and a question, once the question's scale has gone into the trace.
struct ScaledTrace {
  ScaledTrace(Trace const& given, Scenario const& asked);

  Trace trace;
  Scenario question;
};

}  // namespace raretail
