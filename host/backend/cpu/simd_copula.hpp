// A copula's hot loop, with a version for every instruction set.
#pragma once

#include "kernels/scores/copula/job.hpp"

namespace raretail::simd {

/// The work of the `count` slots after slot `base` of a moved path, as the View would find it.
void moved_work(CopulaView const& view, double const* path, Move const& move, int base, int count,
                double* out);

}  // namespace raretail::simd
