// The standard normal law: variates, and its tail in log space.
#pragma once

#include <cmath>
#include <numbers>

#include "kernels/random/philox.hpp"

namespace raretail {

inline constexpr double log_root_two_pi = 0.91893853320467274178;

template <class Real>
struct alignas(2 * sizeof(Real)) Pair {
  Real first;
  Real second;
};

/// Two independent normals by Box and Muller's transform. They reach 8.57 in either precision.
template <class Real = double>
RARETAIL_HOST_DEVICE Pair<Real> normal_pair(RandomBlock block) {
  Real const radius = std::sqrt(-2 * std::log(static_cast<Real>(open_uniform(block.first))));
  auto const half_turns = static_cast<Real>(2 * open_uniform(block.second));
#ifdef __CUDA_ARCH__
  Real sine;
  Real cosine;
  sincospi(half_turns, &sine, &cosine);
#else
  Real const sine = std::sin(std::numbers::pi_v<Real> * half_turns);
  Real const cosine = std::cos(std::numbers::pi_v<Real> * half_turns);
#endif
  return {radius * cosine, radius * sine};
}

/// log P(Z > x), to a relative 1e-13 for every x.
RARETAIL_HOST_DEVICE inline double log_normal_tail(double x) {
  constexpr double root_half = 0.70710678118654752440;
  if (x < 0) return std::log1p(-0.5 * std::erfc(-x * root_half));
  if (x < 35) return std::log(0.5 * std::erfc(x * root_half));
  double const r = 1 / (x * x);  // erfc is about to underflow: use Mills' series
  return -0.5 * x * x - log_root_two_pi - std::log(x) +
         std::log1p(r * (-1 + r * (3 + r * (-15 + r * 105))));
}

/// The x at which log P(Z > x) = `log_tail`, which must be negative.
RARETAIL_HOST_DEVICE inline double inverse_log_normal_tail(double log_tail) {
  // Newton's steps are poor where the tail is near 1, so solve the mirrored problem there.
  bool const mirrored = log_tail > -std::numbers::ln2;
  double const target = mirrored ? std::log(-std::expm1(log_tail)) : log_tail;
  double const square = -2 * target;
  double x = std::sqrt(greater(square - std::log(square) - 2 * log_root_two_pi, 0.1));
  for (int i = 0; i < 20; ++i) {
    double const here = log_normal_tail(x);
    double const step = (here - target) * std::exp(here + 0.5 * x * x + log_root_two_pi);
    x += step;
    if (std::fabs(step) < 1e-7) break;  // the error left is about step squared
  }
  return mirrored ? -x : x;
}

}  // namespace raretail
