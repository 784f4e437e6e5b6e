// Roots and minima of functions of one number, through Boost.Math.
#pragma once

#include <functional>

namespace raretail {

using Curve = std::function<double(double)>;

/// Of a rising function. If it does not change sign, the end that is nearer to doing so.
double find_root(Curve const& rising, double low, double high);

/// To about `bits` binary digits.
double find_minimum(Curve const& curve, double low, double high, int bits);

}  // namespace raretail
