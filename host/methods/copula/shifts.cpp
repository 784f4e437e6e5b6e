#include "host/methods/copula/shifts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/methods/copula/latent.hpp"

namespace raretail::copula {
namespace {

/// It bounds the weights of an event that is not rare.
constexpr double unshifted_share = 0.03;
/// The rates are rough, so the shares are more even than the chances.
constexpr double evenness = 0.75;

struct Shift {
  int start;
  int end;
  double u;
  double share;
  double width = 1;  // of the sum's law, in its usual deviations
};

/// Of the paths that a shift of u deviations brings to the event, those that matter lie within a
/// few times 1 / u of its edge. So most of a large shift's share is aimed there, and the rest stays
/// wide in case the profile has misplaced the edge.
void add_aimed(Shift shift, std::vector<Shift>& shifts) {
  constexpr double reach = 3.5;
  if (shift.u > 1.1 * reach) {
    shifts.push_back({.start = shift.start,
                      .end = shift.end,
                      .u = shift.u + 1.5 / shift.u,
                      .share = 0.7 * shift.share,
                      .width = reach / shift.u});
    shift.share -= shifts.back().share;
  }
  shifts.push_back(shift);
}

/// With shares that add up to 1.
std::vector<Shift> shifts_of(Profile const& profile, Index from, Index slots) {
  auto const most = static_cast<double>(slots);
  auto const inside = [&](Burst const& burst) {
    return burst.start + burst.length <= most && burst.end() > 0.8 * static_cast<double>(from);
  };
  double best = -infinity;
  for (Burst const& burst : profile.bursts) {
    if (inside(burst)) best = std::max(best, burst.log_chance());
  }
  std::vector<Shift> shifts;
  double total = 0;
  for (Burst const& burst : profile.bursts) {
    double const share = std::exp(evenness * (burst.log_chance() - best));
    if (!inside(burst) || share * burst.count < 1e-5) continue;
    for (double end = burst.start + burst.length; end <= std::min(burst.end(), most);) {
      shifts.push_back({.start = static_cast<int>(end - burst.length),
                        .end = static_cast<int>(end),
                        .u = burst.u,
                        .share = share});
      total += share;
      end += burst.step;
    }
  }
  for (Shift& shift : shifts) shift.share /= total;
  return shifts;
}

}  // namespace

ShiftsParams shifts_for(std::span<Profile const> profiles, std::vector<double> const& lags,
                        Index from, double log_unit) {
  Index const slots = std::ssize(lags) - 1;
  ShiftsParams params = no_shifts(slots);
  params.variance = sum_variances(lags);
  // Only differences of the reach are used, so it may start from the middle.
  for (Index k = 1; k <= slots; ++k) {
    params.reach[slots + k] = params.reach[slots + k - 1] + lags[k];
    params.reach[slots - k] = params.reach[slots - k + 1] - lags[k - 1];
  }
  std::vector<Shift> shifts = {{.start = 0, .end = 1, .u = 0, .share = unshifted_share}};
  for (Profile const& profile : profiles) {
    for (Shift shift : shifts_of(profile, from, slots)) {
      shift.share /= static_cast<double>(profiles.size());
      add_aimed(shift, shifts);
    }
  }
  std::erase_if(
      shifts, [&](Shift const& shift) { return params.variance[shift.end - shift.start] < 1e-8; });
  double const total = std::transform_reduce(shifts.begin(), shifts.end(), 0.0, std::plus{},
                                             [](Shift const& shift) { return shift.share; });
  double sum = 0;
  for (Shift const& shift : shifts) {
    params.start.push_back(shift.start);
    params.end.push_back(shift.end);
    double const variance = params.variance[shift.end - shift.start];
    double const sharpness = 1 / (shift.width * shift.width);
    params.offset.push_back(std::log(shift.share / total / shift.width) -
                            sharpness * shift.u * shift.u / 2 + log_unit);
    params.slope.push_back(sharpness * shift.u / std::sqrt(variance));
    params.bend.push_back((sharpness - 1) / (2 * variance));
    params.cumulative.push_back(sum += shift.share / total);
  }
  return params;
}

ShiftsParams no_shifts(Index slots) {
  return {.reach = std::vector<double>(2 * slots + 1)};
}

}  // namespace raretail::copula
