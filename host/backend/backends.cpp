#include "host/backend/backends.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <thread>

#include "host/backend/cpu/backend.hpp"
#include "host/backend/cpu/simd.hpp"
#include "host/support/text.hpp"
#include "kernels/device/backends.hpp"
#include "raretail/error.hpp"

namespace raretail {

std::optional<std::string> backend_obstacle(std::string const& name) {
  if (name == "cuda") {
#ifdef RARETAIL_HAS_CUDA
    return cuda_obstacle();
#else
    return "this build was made without the CUDA toolkit";
#endif
  }
#ifndef RARETAIL_HAS_REFERENCE
  if (name == "reference") return "this build was made without Thrust's headers";
#endif
  if (name == "cpu" || name == "reference") return std::nullopt;
  return "there is no such backend";
}

ChosenBackend choose_backend(Options const& options) {
  std::string name = options.backend;
  require_choice("--backend", name, {"auto", "cuda", "cpu", "reference"});
  if (name == "auto") name = backend_obstacle("cuda") ? "cpu" : "cuda";
  if (auto const obstacle = backend_obstacle(name)) {
    throw InputError("--backend " + name, *obstacle,
                     "Use --backend cpu, or leave the option out to get the best one available.");
  }
  int threads = options.threads > 0 ? options.threads : omp_get_max_threads();
  // Ranks that are not bound to cores of their own would each take them all.
  if (options.cluster && options.threads == 0)
    threads = std::clamp(
        static_cast<int>(std::thread::hardware_concurrency()) / options.cluster->local_size(), 1,
        threads);
  ChosenBackend chosen{
      .name = name, .detail = counted(threads, "thread"), .threads = threads, .backend = nullptr};
#ifdef RARETAIL_HAS_CUDA
  if (name == "cuda") {
    chosen.backend = make_cuda_backend(options.cluster ? options.cluster->local_rank() : 0);
    chosen.detail = "GPU";
  }
#endif
#ifdef RARETAIL_HAS_REFERENCE
  if (name == "reference") chosen.backend = make_reference_backend(threads);
#endif
  if (name == "cpu") {
    chosen.backend = make_cpu_backend(threads);
    chosen.detail += fmt::format(", {}", simd::target_name());
  }
  return chosen;
}

}  // namespace raretail
