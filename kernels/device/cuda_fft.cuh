// Batched complex transforms by cuFFT.
#pragma once

#include <cufft.h>

#include <memory>
#include <type_traits>

#include "kernels/device/cuda_status.cuh"
#include "kernels/random/normal.hpp"

namespace raretail {

/// Keeps its plan while the number of transforms stays the same. One object serves one size and
/// one precision.
class CudaFft {
 public:
  template <class System, class Real>
  void run(System const& /*unused*/, Pair<Real>* input, Pair<Real>* output, Index size,
           Index transforms) {
    constexpr bool single = std::is_same_v<Real, float>;
    if (transforms != planned_) plan(size, transforms, single ? CUFFT_C2C : CUFFT_Z2Z);
    if constexpr (single) {
      check(cufftExecC2C(*handle_, reinterpret_cast<cufftComplex*>(input),
                         reinterpret_cast<cufftComplex*>(output), CUFFT_FORWARD),
            "transform paths");
    } else {
      check(cufftExecZ2Z(*handle_, reinterpret_cast<cufftDoubleComplex*>(input),
                         reinterpret_cast<cufftDoubleComplex*>(output), CUFFT_FORWARD),
            "transform paths");
    }
  }

 private:
  void plan(Index size, Index transforms, cufftType type) {
    handle_.reset();  // frees the old work area first
    planned_ = 0;
    cufftHandle handle = 0;
    check(cufftCreate(&handle), "create a plan");
    handle_ = std::shared_ptr<cufftHandle>(new cufftHandle(handle), [](cufftHandle const* owned) {
      cufftDestroy(*owned);  // a destructor cannot report; the next call on the device will
      delete owned;
    });
    long long length = size;
    std::size_t work_area = 0;
    // Null embeddings mean contiguous transforms, one after another.
    check(cufftMakePlanMany64(handle, 1, &length, nullptr, 1, length, nullptr, 1, length, type,
                              transforms, &work_area),
          "plan the transforms");
    planned_ = transforms;
  }

  std::shared_ptr<cufftHandle> handle_;
  Index planned_ = 0;
};

}  // namespace raretail
