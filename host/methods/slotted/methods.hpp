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
/// How it can go wrong on a model with no heavy tail, where tilt does better. Otherwise empty.
std::string_view misfit_of_long_period(Model const& model);
double forecast_long_period(Problem const& problem);
Plan plan_long_period(Problem const& problem);

}  // namespace raretail::slotted
