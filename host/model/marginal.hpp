// The law of one slot of a copula source, as a rising function f of a standard normal Z.
#pragma once

#include <memory>
#include <vector>

#include "kernels/paths/marginal.hpp"

namespace raretail {

class Marginal {
 public:
  static constexpr double most_tail_shape = 0.45;

  /// The quantiles are linear in the probability between the knots. Above the last, the excess
  /// has a generalised Pareto law, which with a shape of 0 is exponential.
  struct Knots {
    std::vector<double> probabilities;  // from 0, not falling, and below 1
    std::vector<double> quantiles;      // not falling
    double tail_scale = 0;
    double tail_shape = 0;
  };

  explicit Marginal(Knots const& knots);

  double operator()(double z) const {
    return MarginalView{.values = table_->values.data(), .mean = table_->mean}(z);
  }
  [[nodiscard]] std::shared_ptr<MarginalParams const> const& table() const { return table_; }

  [[nodiscard]] double mean() const { return table_->mean; }
  [[nodiscard]] double variance() const { return variance_; }
  /// Infinite if there is a tail.
  [[nodiscard]] double peak() const { return peak_; }
  /// P(f(Z) > work).
  [[nodiscard]] double tail(double work) const;

  /// The correlation of f(Z) and f(Z'), where that of Z and Z' is `rho`.
  [[nodiscard]] double correlation(double rho) const;

 private:
  std::shared_ptr<MarginalParams const> table_;
  double variance_ = 0;
  double peak_;
  std::vector<double> shares_;  // of the variance in each of Hermite's polynomials, from the first
};

}  // namespace raretail
