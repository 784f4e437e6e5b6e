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

namespace {

std::optional<std::string> obstacle_for(std::string const& name, [[maybe_unused]] int local_rank) {
  if (name == "cuda") {
#ifdef RARETAIL_HAS_CUDA
    return cuda_obstacle(local_rank);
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

}  // namespace

std::optional<std::string> backend_obstacle(std::string const& name) {
  return obstacle_for(name, 0);
}

ChosenBackend choose_backend(Options const& options) {
  std::string name = options.backend;
  require_choice("--backend", name, {"auto", "cuda", "cpu", "reference"});
  int const local_rank = options.cluster ? options.cluster->local_rank() : 0;
  if (name == "auto") name = obstacle_for("cuda", local_rank) ? "cpu" : "cuda";
  if (auto const obstacle = obstacle_for(name, local_rank)) {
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
    chosen.backend = make_cuda_backend(local_rank);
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
