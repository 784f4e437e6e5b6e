// Roots and minima of functions.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <vector>

namespace raretail {

using Curve = std::function<double(double)>;

/// Of a rising function. If it does not change sign, the end that is nearer to doing so.
double find_root(Curve const& rising, double low, double high);

/// The least x between the two at which `holds`, to a share `tolerance` of it.
template <class Holds>
double least_that(Holds holds, double low, double high, double tolerance) {
  low = std::max(low, std::numeric_limits<double>::min());  // or the middle would never move
  while (high > low * (1 + tolerance)) {
    double const middle = std::sqrt(low) * std::sqrt(high);
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

/// To about `bits` binary digits.
double find_minimum(Curve const& curve, double low, double high, int bits);

using Point = std::vector<double>;
using Surface = std::function<double(Point const&)>;

/// A local minimum, found without derivatives, once nearby values agree to `tolerance`.
Point find_minimum(Surface const& surface, Point const& start, double step, double tolerance);

}  // namespace raretail
