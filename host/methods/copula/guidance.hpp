// Splits a copula's Gaussian process into a guided autoregression and a slow rest, and finds the
// tilt of the one and the mean shifts of the other.
#pragma once

#include "host/methods/copula/latent.hpp"
#include "host/methods/copula/profile.hpp"
#include "host/methods/copula/tilt.hpp"

namespace raretail::copula {

/// What a mean shift leaves to chance goes with the sum of the squared correlations. This is the
/// autoregression that leaves the least of that in the rest.
Autoregression widest_autoregression(Circle const& circle);

/// What is left of the circle. The autoregression's variance is lowered if it has to be.
Circle without(Circle circle, Autoregression& process);

struct Guidance {
  Profile profile;  // its bursts raise the slow rest
  double theta = 0;
  double cap = 0;
  double constant = 0;  // by which the likeliest burst raises it
  /// Later crossings need less than half the tilt, so it would do them more harm than good.
  double until = infinity;
};

/// `unguided` gives the spans, and the scale of the tilt.
Guidance guidance_for(Sums const& sums, Event const& event, Profile const& unguided,
                      Autoregression process);

}  // namespace raretail::copula
