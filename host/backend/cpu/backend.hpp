// The backend of OpenMP threads and SIMD loops.
#pragma once

#include <memory>

#include "kernels/sampler.hpp"

namespace raretail {

std::unique_ptr<Backend> make_cpu_backend(int threads);

}  // namespace raretail
