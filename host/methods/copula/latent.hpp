// The Gaussian process behind a copula source, as paths that a backend can draw.
#pragma once

#include <vector>

#include "host/model/traffic.hpp"
#include "kernels/paths/path.hpp"

namespace raretail::copula {

/// A process on a circle, whose first `slots` slots are those of a stationary one.
struct Circle {
  Index slots = 0;
  std::vector<double> eigenvalues;  // for the frequencies from 0 to a half

  /// Matches the autocorrelation closely enough that no sum of up to `slots` slots has a variance
  /// that is off by more than 1e-4. Throws InputError if no circle of a workable size does.
  static Circle of(Copula const& source, Index slots);
  /// Of the same size, for an autoregression with a variance of 1.
  [[nodiscard]] Circle of_autoregression(double memory) const;

  [[nodiscard]] Index size() const { return 2 * (std::ssize(eigenvalues) - 1); }
  /// Its own autocovariance, at lags 0 to `slots`.
  [[nodiscard]] std::vector<double> lags() const;
  [[nodiscard]] PathParams paths(bool single_precision) const;
};

/// The variance of the sum of 0, 1, ..., lags.size() slots.
std::vector<double> sum_variances(std::vector<double> const& lags);

}  // namespace raretail::copula
