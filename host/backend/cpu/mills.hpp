// Mills' ratio as a polynomial, which unlike erfc can be evaluated a vector at a time.
#pragma once

#include <array>

#include "kernels/portable.hpp"

namespace raretail::simd {

/// With t = knee / (knee + x), the ratio at x >= 0 is t times a polynomial in 2t - 1.
struct MillsSeries {
  static constexpr double knee = 5;
  static constexpr Index terms = 24;
  std::array<double, terms> powers;
};

MillsSeries const& mills_series();

}  // namespace raretail::simd
