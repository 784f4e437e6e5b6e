// A law of sizes or gaps, gathered into the bins that a tilt reweights.
#pragma once

#include "host/methods/tilt/tilter.hpp"

namespace raretail::tilt {

/// Of min(value, cap) under the weight exp(theta × that).
struct Moments {
  double log_mean = 0;  // of the weight
  double mean = 0;
  double square = 0;
};

class Bins {
 public:
  /// With `rounded`, each draw goes to the nearest whole number of at least 1.
  Bins(Law const& law, bool rounded);

  [[nodiscard]] Law const& law() const { return law_; }
  [[nodiscard]] Moments moments(double theta, double cap) const;

  /// As Tilter::boosted(), for draws that come at random, `expected` times without it.
  [[nodiscard]] std::optional<Boosted> boosted(double expected, double lumps, double extra,
                                               double cap, double most_theta) const;

  /// Stores the bins as far as the largest cap, since all that is beyond fares alike.
  [[nodiscard]] BinnedLaw store(Assembly& assembly, std::span<Push const> pushes) const;
  [[nodiscard]] double largest(BinnedLaw const& stored) const { return value_[stored.bins - 1]; }
  /// The tails of those stored bins under a tilt.
  [[nodiscard]] std::vector<double> tails(BinnedLaw const& stored, double theta, double cap) const;

 private:
  /// The last of `bins` takes in all that follow it.
  [[nodiscard]] double mass(std::size_t bin, std::size_t bins) const {
    return tail_[bin] - (bin + 1 < bins ? tail_[bin + 1] : 0);
  }
  [[nodiscard]] std::size_t bins_to(double cap) const;

  Law law_;
  std::vector<double> tail_;  // before each bin
  std::vector<double> value_;
  std::vector<double> size_;
};

}  // namespace raretail::tilt
