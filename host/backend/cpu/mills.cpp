#include "host/backend/cpu/mills.hpp"

#include <cmath>
#include <numbers>

namespace raretail::simd {
namespace {

using Wide = long double;
using Polynomial = std::array<Wide, MillsSeries::terms>;
constexpr Wide pi = std::numbers::pi_v<Wide>;

Wide mills_ratio(Wide x) {
  if (x < 4) return std::sqrt(pi / 2) * std::exp(x * x / 2) * std::erfc(x / std::sqrt(Wide{2}));
  Wide fraction = x;  // Laplace's
  for (int k = 100; k > 0; --k) fraction = x + k / fraction;
  return 1 / fraction;
}

/// Interpolates at Chebyshev's nodes.
MillsSeries fitted() {
  constexpr Index terms = MillsSeries::terms;
  Polynomial nodes{};
  Polynomial differences{};
  for (Index i = 0; i < terms; ++i) {
    nodes[i] = std::cos(pi * (i + Wide{0.5}) / terms);
    Wide const t = (nodes[i] + 1) / 2;
    differences[i] = mills_ratio(MillsSeries::knee * (1 - t) / t) / t;
  }
  // Björck and Pereyra's algorithm: Newton's form, and then its powers.
  for (Index k = 0; k + 1 < terms; ++k) {
    for (Index i = terms - 1; i > k; --i)
      differences[i] = (differences[i] - differences[i - 1]) / (nodes[i] - nodes[i - k - 1]);
  }
  for (Index k = terms - 2; k >= 0; --k) {
    for (Index i = k; i + 1 < terms; ++i) differences[i] -= nodes[k] * differences[i + 1];
  }
  MillsSeries series{};
  for (Index i = 0; i < terms; ++i) series.powers[i] = static_cast<double>(differences[i]);
  return series;
}

}  // namespace

MillsSeries const& mills_series() {
  static MillsSeries const series = fitted();
  return series;
}

}  // namespace raretail::simd
