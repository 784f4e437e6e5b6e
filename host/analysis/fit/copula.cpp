#include "host/analysis/fit/copula.hpp"

#include <algorithm>
#include <cmath>

#include "host/analysis/fit/question.hpp"
#include "host/support/regression.hpp"

namespace raretail {
namespace {

constexpr double day = 86'400;
/// The correlation from one period to the next.
constexpr double least_likeness = 0.9;
constexpr double chance_rise = 1.05;
/// A steeper rise is more likely a step or a surge than a trend.
constexpr double most_trend = 0.25;

Value rounded_list(std::vector<double> values, int digits, double factor = 1) {
  for (double& value : values) value = rounded(factor * value, digits);
  return list_of(values);
}

/// In slots. People's traffic follows the day and the week, even in too few of them to show a line.
double period_of(double slots, std::optional<double> slot, Power const& power) {
  double const seconds = slots * slot.value_or(0);
  if (!slot || seconds < day / 2) return power.period().value_or(1);
  return std::max((seconds >= 14 * day ? 7 * day : day) / *slot, 1.0);
}

}  // namespace

CopulaFit::CopulaFit(std::span<double const> work, Power const& power, Stopwatch const& clock)
    : marginal_(work), spectrum_(fit_spectrum(power, Marginal(marginal_.exponential), clock)) {}

Value CopulaFit::source(Variant const& variant) const {
  Marginal::Knots const& knots = variant.heavy ? marginal_.heavy : marginal_.exponential;
  Value source;
  source["model"].data = "copula";
  source["probabilities"] = rounded_list(knots.probabilities, 10);
  source["quantiles"] = rounded_list(knots.quantiles, 12, variant.rise);
  source["tail_scale"].data = rounded(variant.rise * knots.tail_scale, 6);
  source["tail_shape"].data = rounded(knots.tail_shape, 3);
  source["frequencies"] = rounded_list(spectrum_.frequencies, 10);
  source["spectrum"] = rounded_list(tilted(spectrum_, variant.hurst_shift).densities, 5);
  return source;
}

bool is_repetitive(std::span<double const> work, Power const& power) {
  auto const period = power.period();
  if (!period) return false;
  auto const recent = work.last(std::min<std::size_t>(work.size(), 1 << 17));
  double const variance = Moments(recent).variance;
  // The strongest line may be a harmonic.
  for (int cycles = 1; cycles <= 64; ++cycles) {
    auto const lag = static_cast<std::size_t>(std::llround(cycles * *period));
    if (3 * lag > recent.size()) break;
    double squares = 0;
    for (std::size_t i = lag; i < recent.size(); ++i)
      squares += (recent[i] - recent[i - lag]) * (recent[i] - recent[i - lag]);
    auto const pairs = static_cast<double>(recent.size() - lag);
    if (squares / pairs < 2 * (1 - least_likeness) * variance) return true;
  }
  return false;
}

double recent_rise(std::span<double const> work, std::optional<double> slot, Power const& power) {
  auto const slots = static_cast<double>(work.size());
  double const period = period_of(slots, slot, power);
  double const periods = std::floor(slots / period + 0.02);
  if (periods < 2 || std::ranges::min(work) < 0) return 1;
  auto const mean_of_last = [&](double count) {
    return Moments(work.last(static_cast<std::size_t>(std::min(std::round(count * period), slots))))
        .mean;
  };
  double const whole = mean_of_last(periods);
  double const later = mean_of_last(std::ceil(periods / 2));
  return later > whole ? rounded(later / whole, 3) : 1;
}

double expected_rise(double recent) {
  return rounded(recent + std::clamp(recent - chance_rise, 0.0, most_trend), 3);
}

}  // namespace raretail
