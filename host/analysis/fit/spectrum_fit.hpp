// The spectrum of the Gaussian process behind a copula.
#pragma once

#include "host/analysis/fit/power.hpp"
#include "host/model/marginal.hpp"
#include "host/model/spectrum.hpp"
#include "host/support/clock.hpp"

namespace raretail {

/// That of Z for which f(Z) has the trace's power in each band. It stops improving the match once
/// half of the clock's time has gone.
Spectrum fit_spectrum(Power const& power, Marginal const& marginal, Stopwatch const& clock);

/// With an H that is higher by `shift`.
Spectrum tilted(Spectrum spectrum, double shift);

}  // namespace raretail
