// The autocovariance of F-ARIMA(p, d, q): that of fractional noise, filtered both ways in time.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/model/covariance.hpp"

namespace raretail {
namespace {

using Numbers = std::vector<double>;

Numbers filtered(Numbers const& x, Numbers const& ar, Numbers const& ma) {
  Numbers y = x;
  for (std::size_t t = 0; t < x.size(); ++t) {
    for (std::size_t i = 0; i < std::min(ma.size(), t); ++i) y[t] += ma[i] * x[t - 1 - i];
    for (std::size_t i = 0; i < std::min(ar.size(), t); ++i) y[t] += ar[i] * y[t - 1 - i];
  }
  return y;
}

/// After how many slots the filter has forgotten an impulse.
std::optional<Index> memory_of(Numbers const& ar, Numbers const& ma) {
  for (Index size = 64 + 4 * std::ssize(ar) + 4 * std::ssize(ma); size < Index{1} << 21;
       size *= 2) {
    Numbers impulse(size);
    impulse[0] = 1;
    Numbers const response = filtered(impulse, ar, ma);
    if (std::all_of(response.begin() + 3 * size / 4, response.end(),
                    [](double x) { return std::fabs(x) < 1e-15; })) {
      return size;
    }
  }
  return {};
}

}  // namespace

bool is_stationary(std::vector<double> ar) {
  // Runs the Durbin-Levinson recursion backwards to the partial correlations.
  while (!ar.empty()) {
    double const last = ar.back();
    if (std::fabs(last) >= 1) return false;
    ar.pop_back();
    Numbers const longer = ar;
    for (std::size_t i = 0; i < ar.size(); ++i) {
      ar[i] = (longer[i] + last * longer[ar.size() - 1 - i]) / (1 - last * last);
    }
  }
  return true;
}

std::optional<Covariance> farima_covariance(double d, Numbers const& ar, Numbers const& ma,
                                            double variance) {
  auto const memory = memory_of(ar, ma);
  if (!memory) return {};
  // The power law that takes over is off by about (memory / 40 lags)² of itself.
  Index const lags = std::clamp<Index>(64 * *memory, Index{1} << 16, Index{1} << 22);
  Numbers row(lags + 2 * *memory);  // lag 0 is at [memory]
  row[*memory] = 1;
  for (Index k = 1; k < lags + *memory; ++k) {
    auto const lag = static_cast<double>(k);
    row[*memory + k] = row[*memory + k - 1] * (lag - 1 + d) / (lag - d);
    if (k <= *memory) row[*memory - k] = row[*memory + k];
  }
  for (int pass = 0; pass < 2; ++pass) {
    row = filtered(row, ar, ma);
    std::ranges::reverse(row);
  }
  double const unit = variance / row[*memory];
  Numbers autocovariance(row.begin() + *memory, row.end() - *memory);
  for (double& value : autocovariance) value *= unit;
  double const gain =
      std::reduce(ma.begin(), ma.end(), 1.0) / (1 - std::reduce(ar.begin(), ar.end()));
  double const scale = gain * gain * std::tgamma(1 - d) / ((1 + 2 * d) * std::tgamma(1 + d));
  return Covariance::tabled(std::move(autocovariance), d + 0.5, unit * scale);
}

}  // namespace raretail
