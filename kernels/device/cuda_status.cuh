// Turns a failed CUDA or cuFFT call into an exception that names it.
#pragma once

#include <cuda_runtime.h>
#include <cufft.h>

#include <stdexcept>
#include <string>

namespace raretail {

inline void check(cudaError_t status, char const* action) {
  if (status == cudaSuccess) return;
  throw std::runtime_error(std::string("CUDA failed to ") + action + ": " +
                           cudaGetErrorString(status) + ". --backend cpu needs no GPU.");
}

inline void check(cufftResult status, char const* action) {
  if (status == CUFFT_SUCCESS) return;
  throw std::runtime_error(std::string("cuFFT failed to ") + action + " (status " +
                           std::to_string(status) + "). --backend cpu needs no GPU.");
}

}  // namespace raretail
