#include "host/methods/gaussian/profile.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/random/normal.hpp"

namespace raretail::gaussian {
namespace {

/// Far enough for H = 0.99, and near enough that variances fit a double.
constexpr double end_of_time = 1e80;
/// Beyond this, the sum of the tails counts each crossing so many times that it misleads.
constexpr double longest_summed_horizon = 1e18;

template <class Term>
double log_sum(std::vector<Stretch> const& stretches, Term log_term) {
  double most = -infinity;
  for (Stretch const& stretch : stretches) most = std::max(most, log_term(stretch));
  double sum = 0;
  for (Stretch const& stretch : stretches) sum += std::exp(log_term(stretch) - most);
  return most + std::log(sum);
}

double log_time_above(Stretch const& stretch) {
  return stretch.log_tail + std::log(stretch.width);
}

double log_crossings(Stretch const& stretch) {
  return log_time_above(stretch) - std::log(stretch.sojourn);
}

/// The time with the largest tail, where the tails are known to rise to it and then fall.
std::optional<double> only_peak(Boundary const& boundary) {
  auto const time = boundary.nearest_time();
  if (!time || boundary.level < 0) return {};
  return std::max(std::round(*time), 1.0);
}

}  // namespace

double Boundary::distance(double time) const {
  return std::clamp(at(time) / std::sqrt(std::max(covariance->variance(time), 1e-300)), -1e100,
                    1e100);
}

double Boundary::theta(double time) const {
  return at(time) / std::max(covariance->variance(time), 1e-300);
}

std::optional<double> Boundary::nearest_time() const {
  auto const hurst = covariance->fgn_hurst();
  if (!hurst || margin <= 0) return {};
  return level / (margin / *hurst - margin);
}

double time_of_variance(Covariance const& covariance, double variance, double latest) {
  // FGN's variance is a power of the time, so one root serves every step.
  auto const hurst = covariance.fgn_hurst();
  double const root = hurst ? std::pow(variance / covariance.at(0), 0.5 / *hurst) * (1 - 1e-14) : 0;
  double low = 1;
  double high = latest;
  while (high > 1.05 * low + 1) {
    double const middle = std::ceil(std::sqrt(low * high) - 0.5);
    if (middle <= low || middle >= high) break;
    bool const before = hurst ? middle < root : covariance.variance(middle) < variance;
    (before ? low : high) = middle;
  }
  return low;
}

Profile::Profile(Boundary boundary, std::optional<double> end, double tolerance)
    : boundary(boundary) {
  lay_mesh(end.value_or(end_of_time));
  find_likeliest();
  weigh();
  horizon = end ? *end : steady_horizon(tolerance);
}

void Profile::lay_mesh(double end) {
  std::size_t last_that_matters = 0;
  auto const one_peak = only_peak(boundary);
  // In the steady state, knowing the peak spares a fine mesh on the way up to it.
  double const peak = end < end_of_time ? 0 : one_peak.value_or(0);
  double best = peak > 0 ? log_normal_tail(boundary.distance(peak)) : -infinity;
  for (double time = 1, width = 1;; time = std::min(time + width, end)) {
    double const log_tail = log_normal_tail(boundary.distance(time));
    stretches.push_back(
        {.time = time, .width = width, .log_tail = log_tail, .sojourn = 1, .share = 0});
    best = std::max(best, log_tail);
    // The mesh is coarse where nothing happens, but goes on: a sum of classes can peak twice.
    bool const matters = log_tail + std::log(time) > best - 30;
    if (matters) last_that_matters = stretches.size() - 1;
    if (time >= end || (one_peak && !matters && time > peak)) break;
    // A cut-off profile can rise steeply to its very last slot.
    double const finer = end < end_of_time ? (end - time) / 16 : end - time;
    bool const is_flank = peak > 0 && log_tail + std::log(time / peak) < best - 14;
    double const step = is_flank ? 0.06 : 0.02;
    width = std::max(std::floor(std::min(time * (matters ? step : 0.3), finer)), 1.0);
  }
  stretches.resize(std::min(last_that_matters + 2, stretches.size()));
}

void Profile::find_likeliest() {
  auto const best = std::ranges::max_element(stretches, {}, &Stretch::log_tail);
  likeliest = best->time;
  double const last = stretches.back().time;
  for (double step = std::exp2(std::ceil(std::log2(best->width))); step >= 1; step /= 2) {
    for (double const time : {std::max(likeliest - step, 1.0), std::min(likeliest + step, last)}) {
      if (boundary.distance(time) < boundary.distance(likeliest)) likeliest = time;
    }
  }
  log_lower_bound = log_normal_tail(boundary.distance(likeliest));
}

void Profile::weigh() {
  for (Stretch& stretch : stretches) {
    if (stretch.log_tail + std::log(stretch.time) < log_lower_bound - 40) continue;
    double const theta = boundary.theta(stretch.time);
    stretch.sojourn = time_of_variance(*boundary.covariance, 1 / (theta * theta), stretch.time);
  }
  log_union_bound = log_sum(stretches, log_time_above);
  double const log_total = log_sum(stretches, log_crossings);
  log_guess = std::clamp(log_total - 1, log_lower_bound, 0.0);
  double sum = 0;
  for (Stretch& stretch : stretches) {
    stretch.share = std::exp(log_crossings(stretch) - log_total);
    // The cube root spreads a grid well into the tails, where a gap would give a rare, large score.
    stretch.density = std::cbrt(stretch.share / stretch.width * stretch.sojourn) / stretch.sojourn;
    cumulative_.push_back(sum += stretch.share);
  }
}

double Profile::steady_horizon(double tolerance) const {
  auto stretch = stretches.end() - 1;
  for (double omitted = 0; stretch != stretches.begin(); --stretch) {
    omitted += std::exp(log_time_above(*stretch) - log_union_bound);
    // A stretch is weighed at its end, which understates a falling tail by up to a quarter.
    if (omitted > 0.8 * tolerance) break;
  }
  if (stretch->time <= longest_summed_horizon) return stretch->time;
  return quantile(1 - tolerance / 10);
}

Stretch const& Profile::stretch_at(double time) const {
  auto const found = std::ranges::lower_bound(stretches, time, {}, &Stretch::time);
  return found == stretches.end() ? stretches.back() : *found;
}

double Profile::share_until(double time) const {
  Stretch const& stretch = stretch_at(time);
  return cumulative_[&stretch - stretches.data()] -
         stretch.share * std::max(stretch.time - time, 0.0) / stretch.width;
}

double Profile::quantile(double share) const {
  return stretches[first_at_least(cumulative_.data(), std::ssize(cumulative_), share)].time;
}

}  // namespace raretail::gaussian
