// A spectral density that is given at a few frequencies.
#pragma once

#include <vector>

#include "kernels/portable.hpp"

namespace raretail {

/// It is linear in the frequency between the knots, and flat beyond both ends.
struct Spectrum {
  std::vector<double> frequencies;  // cycles a slot: rising, above 0, and at most 0.5
  std::vector<double> densities;    // in any unit

  /// At lags 0 to count - 1, in closed form.
  [[nodiscard]] std::vector<double> autocorrelation(Index count) const;
  /// From a frequency of 0 to a half, in this many steps, for a variance of 1.
  [[nodiscard]] std::vector<double> sampled(Index steps) const;
  /// Of the sum of this many slots, each with a variance of 1. From a thousand slots on it is
  /// within about 1%.
  [[nodiscard]] double sum_variance(double slots) const;

 private:
  [[nodiscard]] double at(double frequency) const;
  [[nodiscard]] double area() const;
};

}  // namespace raretail
