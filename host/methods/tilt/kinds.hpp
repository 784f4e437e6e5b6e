// Keeps one kind of way from crowding out the others. Two ways are of a kind if the same flows do
// the work in both, with the same numbers of lumps.
#pragma once

#include <span>

#include "host/methods/tilt/design.hpp"

namespace raretail::tilt {

/// For evened_by_kind(): where ways are still being sought, and where they share out the estimate.
inline constexpr double power_to_explore = 0.35;
inline constexpr double power_to_estimate = 0.7;

/// Scales the `shares` of each kind's ways alike, so that the kinds' sums go as their former ones
/// to that power. The total stays.
std::vector<double> evened_by_kind(std::span<Choice const> ways, std::vector<double> shares,
                                   double power);

}  // namespace raretail::tilt
