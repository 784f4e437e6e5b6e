// The Gaussian process behind a copula source, as paths that a backend can draw.
#pragma once

#include <optional>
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
  /// The same, but empty if it would take more than `most` lags.
  static std::optional<Circle> within(Copula const& source, Index slots, Index most);
  /// Of the same size, for an autoregression with a variance of 1.
  [[nodiscard]] Circle of_autoregression(double memory) const;

  [[nodiscard]] Index size() const { return 2 * (std::ssize(eigenvalues) - 1); }
  /// Its own autocovariance, at lags 0 to `slots`.
  [[nodiscard]] std::vector<double> lags() const;
  [[nodiscard]] PathParams paths(bool single_precision) const;
};

struct Latent {
  PathParams paths;
  std::vector<double> lags;  // their autocovariance, as far as their length

  static Latent of(Circle const& circle, bool single_precision);
  /// A short path of a sharp cycle needs a long circle, and then Hosking's generator is cheaper.
  static Latent cheapest(Copula const& source, Index slots, bool single_precision);
};

/// The variance of the sum of 0, 1, ..., lags.size() slots.
std::vector<double> sum_variances(std::vector<double> const& lags);

}  // namespace raretail::copula
