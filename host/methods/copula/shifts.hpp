// Turns the bursts of one or more profiles into a mixture of mean shifts.
#pragma once

#include <span>
#include <vector>

#include "host/methods/copula/profile.hpp"
#include "kernels/scores/copula/shifts.hpp"

namespace raretail::copula {

/// The mixture is for crossings that come after `from` slots, and for scores in units of
/// exp(`log_unit`). `lags` is the autocovariance of the paths, up to their length.
ShiftsParams shifts_for(std::span<Profile const> profiles, std::vector<double> const& lags,
                        Index from, double log_unit);

/// Moves no path.
ShiftsParams no_shifts(Index slots);

}  // namespace raretail::copula
