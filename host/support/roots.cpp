#include "host/support/roots.hpp"

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cstdint>

namespace raretail {

double find_root(Curve const& rising, double low, double high) {
  double const at_low = rising(low);
  if (at_low >= 0) return low;
  double const at_high = rising(high);
  if (at_high <= 0) return high;
  std::uintmax_t steps = 200;
  auto const [a, b] = boost::math::tools::toms748_solve(
      rising, low, high, at_low, at_high, boost::math::tools::eps_tolerance<double>(50), steps);
  return (a + b) / 2;
}

double find_minimum(Curve const& curve, double low, double high, int bits) {
  return boost::math::tools::brent_find_minima(curve, low, high, bits).first;
}

}  // namespace raretail
