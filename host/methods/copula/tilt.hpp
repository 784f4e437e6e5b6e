// An autoregression whose law is tilted by the work that it brings.
#pragma once

#include <vector>

#include "host/model/marginal.hpp"
#include "kernels/scores/copula/guide.hpp"

namespace raretail::copula {

struct Autoregression {
  double memory = 0;
  double variance = 0;

  [[nodiscard]] double sum_variance(double slots) const;
};

/// Each slot weighs exp(theta work), where the work is the marginal of the autoregression plus a
/// constant. The growth and the tilted law come from the leading eigenpair of that weighted chain
/// (Ney and Nummelin, "Markov additive processes I", 1987).
class TiltedChain {
 public:
  /// Work counts only as far as `cap`, so that a heavy tail has a tilt too.
  TiltedChain(Marginal const& marginal, Autoregression process, double theta, double cap,
              double constant);

  /// The log of the mean weight of a long run, for each of its slots.
  [[nodiscard]] double log_growth() const { return log_growth_; }
  [[nodiscard]] GuideParams guide() const;

 private:
  /// The log of a slot's weight, over that of the mean work.
  [[nodiscard]] double log_weight(double z) const;
  /// The log of the eigenfunction, at a state in standard deviations.
  [[nodiscard]] double log_future(double state) const;

  Marginal const* marginal_;
  Autoregression process_;
  double theta_;
  double cap_;
  double constant_;
  double step_;  // between the states
  std::vector<double> log_future_;
  double log_growth_ = 0;
};

}  // namespace raretail::copula
