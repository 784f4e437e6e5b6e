// The rising function that turns a standard normal into a slot's work, as a table.
#pragma once

#include <vector>

#include "kernels/team.hpp"

namespace raretail {

/// It is linear between its points, and constant beyond them.
struct MarginalView {
  static constexpr double lowest = -8.5;
  static constexpr int per_unit = 128;
  static constexpr int points = 48 * per_unit + 1;

  /// The points from z = -4 to 6, where nearly every look-up falls.
  static constexpr int first_near = 576;
  static constexpr int near_points = 10 * per_unit + 1;
  static constexpr Index shared_bytes = Index{8} * (near_points + 1);

  double const* values;
  double mean;
  double const* near = nullptr;

  static constexpr double z_at(int point) { return lowest + static_cast<double>(point) / per_unit; }

  RARETAIL_HOST_DEVICE double operator()(double z) const {
    double const at = (z - lowest) * per_unit;
    if (at <= 0 || at >= points - 1) return values[at > 0 ? points - 1 : 0];
    auto const i = static_cast<int>(at);
    double const* cell = values + i;
#ifdef __CUDA_ARCH__
    if (near != nullptr && static_cast<unsigned>(i - first_near) < near_points - 1)
      cell = near + (i - first_near);
#endif
    return cell[0] + (at - i) * (cell[1] - cell[0]);
  }

  /// The same function for a team that will look up `count` slots. Scattered reads are cheap only
  /// from shared memory, of which it takes the first `shared_bytes`.
  [[nodiscard]] RARETAIL_HOST_DEVICE MarginalView staged(Team const& team, Index count) const {
    if (team.size() == 1 || count < near_points / 8) return *this;
    auto* const copy = team.shared<double>();
    for (int i = team.lane(); i < near_points; i += team.size()) copy[i] = values[first_near + i];
    Team::sync();
    return {.values = values, .mean = mean, .near = copy};
  }
};

struct MarginalParams {
  std::vector<double> values;
  double mean = 0;

  template <class Lend>
  MarginalView view(Lend& lend) const {
    return {.values = lend(values), .mean = mean};
  }
};

}  // namespace raretail
