// Whether a trace is what a Gaussian model says that it is.
#pragma once

#include "host/analysis/fit/power.hpp"
#include "host/model/covariance.hpp"

namespace raretail {

/// Whether the values are normal, and are enough for a departure that matters to have shown.
bool has_normal_values(std::span<double const> work, Power const& power);

/// Whether the power in every band is what `slots` slots with this covariance could have.
bool has_spectrum_of(Covariance const& covariance, Index slots, Power const& power);

}  // namespace raretail
