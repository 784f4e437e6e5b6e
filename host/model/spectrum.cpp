#include "host/model/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace raretail {

// Integrating s(f) cos(2 pi f k) by parts twice leaves a term for each bend in s: the change of
// slope times 2 sin²(pi f k) / (2 pi k)². In that form the steep bends near f = 0 do not cancel.
std::vector<double> Spectrum::autocorrelation(Index count) const {
  struct Bend {
    double change;
    double angle;
    double turn_cos;
    double turn_sin;
    double cos = 1;
    double sin = 0;
  };
  std::vector<Bend> bends;
  double const whole = area();
  double before = 0;
  for (std::size_t i = 0; i < frequencies.size(); ++i) {
    double const slope = i + 1 < frequencies.size() ? (densities[i + 1] - densities[i]) /
                                                          (frequencies[i + 1] - frequencies[i])
                                                    : 0;
    double const angle = std::numbers::pi * frequencies[i];
    if (slope != before) bends.push_back({slope - before, angle, std::cos(angle), std::sin(angle)});
    before = slope;
  }
  std::vector<double> lags(count, 1);
  for (Index lag = 1; lag < count; ++lag) {
    auto const k = static_cast<double>(lag);
    // Turning is cheaper than a sine, but its rounding would add up.
    bool const afresh = lag % 256 == 0;
    double sum = 0;
    for (Bend& bend : bends) {
      double const cos = bend.cos * bend.turn_cos - bend.sin * bend.turn_sin;
      double const sin = bend.sin * bend.turn_cos + bend.cos * bend.turn_sin;
      bend.cos = afresh ? std::cos(bend.angle * k) : cos;
      bend.sin = afresh ? std::sin(bend.angle * k) : sin;
      sum += bend.change * sin * sin;
    }
    lags[lag] = sum / (2 * std::numbers::pi * std::numbers::pi * k * k * whole);
  }
  return lags;
}

std::vector<double> Spectrum::sampled(Index steps) const {
  double const whole = 2 * area();
  std::vector<double> values;
  for (Index i = 0; i <= steps; ++i)
    values.push_back(at(0.5 * static_cast<double>(i) / static_cast<double>(steps)) / whole);
  return values;
}

// The spectrum under Fejér's kernel, sin²(pi f k) / sin²(pi f). Beyond the first lobes the upper
// sine is taken at its mean square of a half.
double Spectrum::sum_variance(double slots) const {
  constexpr int steps_a_lobe = 8;
  constexpr int lobes = 8;
  double const near = std::min(lobes / slots, 0.5);
  double const step = near / (steps_a_lobe * lobes);
  double sum = 0;
  for (int i = 0; i < steps_a_lobe * lobes; ++i) {
    double const angle = std::numbers::pi * step * (i + 0.5);
    double const ratio = std::sin(angle * slots) / std::sin(angle);
    sum += step * at(step * (i + 0.5)) * ratio * ratio;
  }
  auto const beyond = [](double f) {
    return 0.5 / std::numbers::pi / std::tan(std::numbers::pi * f);
  };
  auto knot = std::ranges::upper_bound(frequencies, near);
  for (double low = near; low < 0.5;) {
    double high = knot == frequencies.end() ? 0.5 : *knot;
    if (knot != frequencies.begin() && high > 1.3 * low) {
      high = 1.3 * low;
    } else if (knot != frequencies.end()) {
      ++knot;
    }
    sum += at(std::sqrt(low * high)) * (beyond(low) - beyond(high));
    low = high;
  }
  return sum / area();
}

double Spectrum::at(double frequency) const {
  auto const above = std::ranges::upper_bound(frequencies, frequency);
  if (above == frequencies.begin()) return densities.front();
  if (above == frequencies.end()) return densities.back();
  auto const i = above - frequencies.begin();
  return std::lerp(densities[i - 1], densities[i], (frequency - above[-1]) / (*above - above[-1]));
}

double Spectrum::area() const {
  double sum =
      densities.front() * frequencies.front() + densities.back() * (0.5 - frequencies.back());
  for (std::size_t i = 1; i < frequencies.size(); ++i)
    sum += (frequencies[i] - frequencies[i - 1]) * (densities[i] + densities[i - 1]) / 2;
  return sum;
}

}  // namespace raretail
