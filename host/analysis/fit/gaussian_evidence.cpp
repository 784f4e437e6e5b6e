#include "host/analysis/fit/gaussian_evidence.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/regression.hpp"
#include "kernels/fft/even.hpp"
#include "kernels/random/normal.hpp"

namespace raretail {
namespace {

constexpr double most_errors = 3;
/// Of the skewness. Three times this would raise the 1e-9 quantile from 6 deviations to 7.4.
constexpr double widest_error = 0.08;
constexpr double rarest_peak = 1e-3;

}  // namespace

// The errors allow for correlation as in Lobato and Velasco, "A simple test of normality for time
// series", 2004.
bool has_normal_values(std::span<double const> work, Power const& power) {
  Moments const moments(work);
  auto const n = static_cast<double>(work.size());
  double const peak = (std::ranges::max(work) - moments.mean) / std::sqrt(moments.variance);
  if (std::fabs(moments.skewness) > most_errors * widest_error ||
      n * std::exp(log_normal_tail(peak)) < rarest_peak)
    return false;
  auto const lags = even_transform(power.ordinates());
  double cubes = 1;
  double fourths = 1;
  for (double const lag : std::span(lags).subspan(1)) {
    double const rho = lag / lags[0];
    cubes += 2 * rho * rho * rho;
    fourths += 2 * rho * rho * rho * rho;
  }
  double const error = std::sqrt(6 * cubes / n);
  return error <= widest_error && std::fabs(moments.skewness) <= most_errors * error &&
         std::fabs(moments.kurtosis) <= most_errors * std::sqrt(24 * fourths / n);
}

bool has_spectrum_of(Covariance const& covariance, Index slots, Power const& power) {
  // The periodogram's own mean: the lags weighted by their pairs, and wrapped round the circle.
  auto const lags = covariance.lags(slots);
  std::vector<double> wrapped(power.ordinates().size());
  for (Index k = 0; k < slots; ++k) {
    double const pairs = static_cast<double>(slots - k) * (2 * k == power.size() ? 2 : 1);
    wrapped[std::min(k, power.size() - k)] += pairs * lags[k];
  }
  auto const expected = power.in_bands(even_transform(std::move(wrapped)));
  auto const found = power.in_bands(power.ordinates());
  // Both are scaled by their total, which in the trace rests on a few low frequencies.
  double scale = 0;
  for (std::size_t k = 0; k < found.size(); ++k)
    scale += power.widths()[k] * found[k] / expected[k] / static_cast<double>(power.knots().back());
  // A band's mean has about a gamma law, so the deviance is at most about a chi-square.
  double deviance = 0;
  for (std::size_t k = 0; k < found.size(); ++k) {
    double const ratio = found[k] / expected[k] / scale;
    deviance += 2 * power.widths()[k] * (ratio - 1 - std::log(ratio));
  }
  auto const bands = static_cast<double>(found.size());
  return deviance <= bands + most_errors * std::sqrt(2 * bands);
}

}  // namespace raretail
