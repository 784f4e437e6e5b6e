// Batched complex transforms by cuFFT.
#pragma once

#include <cufft.h>

#include <memory>
#include <type_traits>

#include "kernels/device/cuda_status.cuh"
#include "kernels/random/normal.hpp"

namespace raretail {

/// One plan, for the thread that made it. cuFFT promises the same bits only from the same plan, so
/// the number of transforms does not follow the size of a batch.
class CudaFft {
 public:
  CudaFft(Index size, Index transforms, bool single) {
    cufftHandle handle = 0;
    check(cufftCreate(&handle), "create a plan");
    handle_ = std::shared_ptr<cufftHandle>(new cufftHandle(handle), [](cufftHandle const* owned) {
      cufftDestroy(*owned);  // a destructor cannot report; the next call on the device will
      delete owned;
    });
    long long length = size;
    std::size_t work_area = 0;
    // Null embeddings mean contiguous transforms, one after another.
    check(cufftMakePlanMany64(handle, 1, &length, nullptr, 1, length, nullptr, 1, length,
                              single ? CUFFT_C2C : CUFFT_Z2Z, transforms, &work_area),
          "plan the transforms");
    check(cufftSetStream(handle, cudaStreamPerThread), "choose a stream");
  }

  /// Unnormalised, as FFTW's are. It does every transform of the plan, however few are needed.
  template <class System, class Real>
  void run(System const& /*unused*/, Pair<Real>* input, Pair<Real>* output,
           Index /*needed*/) const {
    if constexpr (std::is_same_v<Real, float>) {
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
  std::shared_ptr<cufftHandle> handle_;
};

}  // namespace raretail
