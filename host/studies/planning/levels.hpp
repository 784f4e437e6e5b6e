// The levels of a trace's whole curve.
#pragma once

#include "host/studies/trace/predictor.hpp"

namespace raretail {

/// The question, with levels from common ones down to a probability of about 1e-9 if it has none.
/// A link that is already below that with hardly any queue gets one level.
/// That takes a rough search, and up to a quarter of a time limit.
Scenario with_whole_curve(Predictor const& predictor, Scenario const& question,
                          Options const& options);

}  // namespace raretail
