// The copula that fits a trace.
#pragma once

#include "host/analysis/fit/marginal_fit.hpp"
#include "host/analysis/fit/spectrum_fit.hpp"
#include "host/support/value.hpp"

namespace raretail {

class CopulaFit {
 public:
  struct Variant {
    bool heavy = false;
    double rise = 1;  // multiplies all the traffic
    double hurst_shift = 0;
  };

  CopulaFit(std::span<double const> work, Power const& power, Stopwatch const& clock);

  /// The [[source]] table.
  [[nodiscard]] Value source(Variant const& variant) const;
  [[nodiscard]] MarginalFit const& marginal() const { return marginal_; }

 private:
  MarginalFit marginal_;
  Spectrum spectrum_;
};

/// Whether the trace is nearly the same after some whole number of its strongest cycles.
bool is_repetitive(std::span<double const> work, Power const& power);

/// The mean of the trace's later half over that of the whole, or 1 if that is more. Where there is
/// a cycle, both are of whole periods. `slot` is in seconds.
double recent_rise(std::span<double const> work, std::optional<double> slot, Power const& power);

/// The factor on the trace's traffic that such a rise leads one to expect. A straight line through
/// the means of both halves ends twice as far up, so what exceeds a chance swing counts twice.
double expected_rise(double recent);

}  // namespace raretail
