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
/// Whether a seldom source's longest period falls short of the level, and no heavy tail is there to
/// take over. No one tilt then suits both that source and what has to help it.
bool is_past_one_period(Model const& model, double level);
double forecast_long_period(Problem const& problem);
Plan plan_long_period(Problem const& problem);

}  // namespace raretail::slotted
