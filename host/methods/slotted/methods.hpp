// The methods for sources that are not all Gaussian, on one slotted link.
#pragma once

#include "host/engine/plan.hpp"

namespace raretail::slotted {

bool covers_plain(Model const& model);
double forecast_plain(Problem const& problem);
Plan plan_plain(Problem const& problem);

bool covers_replay(Model const& model);
Plan plan_replay(Problem const& problem);

bool covers_long_period(Model const& model);
/// Whether a source is very seldom ON, and no heavy tail is there to take over. The theta that
/// makes it send then suits neither the other sources nor the length of its periods.
bool misfits_long_period(Model const& model);
double forecast_long_period(Problem const& problem);
Plan plan_long_period(Problem const& problem);

}  // namespace raretail::slotted
