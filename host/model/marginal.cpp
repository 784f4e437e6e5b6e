#include "host/model/marginal.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/random/normal.hpp"

namespace raretail {
namespace {

constexpr double step = 1.0 / MarginalView::per_unit;
constexpr int orders = 32;
/// Sums of squares of the work must stay finite.
constexpr double most_excess = 1e40;

class Quantiles {
 public:
  explicit Quantiles(Marginal::Knots const& knots)
      : knots_(&knots), log_top_(std::log1p(-knots.probabilities.back())) {}

  /// The mean of f from one z to another. A point's own value would misplace each jump in f.
  [[nodiscard]] double mean(double low, double high) const {
    double const log_beyond = log_normal_tail(low);
    if (log_beyond <= log_top_) return in_tail(log_normal_tail((low + high) / 2));
    auto const& at = knots_->probabilities;
    double const from = -std::expm1(log_beyond);
    double const to = -std::expm1(log_normal_tail(high));
    if (to <= from) return knots_->quantiles.back();
    double sum = std::max(to - at.back(), 0.0) * in_tail(std::log1p(-(to + at.back()) / 2));
    auto i = static_cast<std::size_t>(std::ranges::upper_bound(at, from) - at.begin());
    double const first = knots_->quantiles[i - 1];
    double last = knots_->quantiles.back();
    for (; i < at.size() && at[i - 1] < to; ++i) {
      double const left = std::max(from, at[i - 1]);
      double const right = std::min(to, at[i]);
      last = knots_->quantiles[i];
      if (right <= left) continue;
      sum += (right - left) * std::lerp(knots_->quantiles[i - 1], last,
                                        ((left + right) / 2 - at[i - 1]) / (at[i] - at[i - 1]));
    }
    // Rounding must not move a value that many slots share.
    return std::clamp(sum / (to - from), first, to > at.back() ? infinity : last);
  }

 private:
  [[nodiscard]] double in_tail(double log_tail) const {
    double const depth = std::max(log_top_ - log_tail, 0.0);
    double const shape = knots_->tail_shape;
    double const excess = shape > 0 ? std::expm1(shape * depth) / shape : depth;
    return knots_->quantiles.back() + knots_->tail_scale * std::min(excess, most_excess);
  }

  Marginal::Knots const* knots_;
  double log_top_;
};

double mass_at(double z) {
  return step * std::exp(-z * z / 2 - log_root_two_pi);
}

}  // namespace

Marginal::Marginal(Knots const& knots)
    : peak_(knots.tail_scale > 0 ? infinity : knots.quantiles.back()), shares_(orders) {
  Quantiles const quantiles(knots);
  MarginalParams table;
  double const least = knots.quantiles.front();
  for (int i = 0; i < MarginalView::points; ++i) {
    double const z = MarginalView::z_at(i);
    table.values.push_back(std::clamp(quantiles.mean(z - step / 2, z + step / 2),
                                      i > 0 ? table.values.back() : least, peak_));
    table.mean += mass_at(z) * (table.values.back() - least);
  }
  table.mean += least;
  std::array<double, orders + 1> roots{};
  for (int m = 0; m <= orders; ++m) roots[m] = std::sqrt(m);
  for (int i = 0; i < MarginalView::points; ++i) {
    double const z = MarginalView::z_at(i);
    double const term = mass_at(z) * (table.values[i] - table.mean);
    variance_ += term * (table.values[i] - table.mean);
    double before = 0;
    double hermite = 1;
    for (int m = 0; m < orders && z < 14; ++m) {
      before = std::exchange(hermite, (z * hermite - roots[m] * before) / roots[m + 1]);
      shares_[m] += term * hermite;
    }
  }
  for (double& share : shares_) share = variance_ > 0 ? share * share / variance_ : 0;
  // The last stands for all the higher orders too.
  shares_.back() += std::max(1 - std::reduce(shares_.begin(), shares_.end()), 0.0);
  table_ = std::make_shared<MarginalParams const>(std::move(table));
}

double Marginal::tail(double work) const {
  auto const& values = table_->values;
  auto const above = std::ranges::upper_bound(values, work);
  if (above == values.begin() || above == values.end()) return above == values.end() ? 0 : 1;
  double const z = MarginalView::z_at(static_cast<int>(above - values.begin()));
  return std::exp(log_normal_tail(z - step * (*above - work) / (*above - above[-1])));
}

double Marginal::correlation(double rho) const {
  // Mehler's formula. Most lags have a weak correlation, and need few of its terms.
  double sum = 0;
  for (int m = std::fabs(rho) < 0.1 ? 10 : orders; m > 0; --m) sum = (sum + shares_[m - 1]) * rho;
  return sum;
}

}  // namespace raretail
