// The GPU's pipelines on Thrust's OpenMP system.
#include <omp.h>
#include <thrust/system/omp/execution_policy.h>

#include <cstdlib>
#include <cstring>
#include <new>

#include "kernels/device/backends.hpp"
#include "kernels/device/pipeline.hpp"
#include "kernels/fft.hpp"

namespace raretail {
namespace {

struct ReferenceSystem {
  /// The host can always go past the budget for a single chunk.
  static constexpr bool memory_is_a_limit = false;

  int threads;
  Index memory;

  [[nodiscard]] auto policy() const {
    omp_set_num_threads(threads);
    return thrust::omp::par;
  }

  [[nodiscard]] Index batch_memory() const { return memory; }
  [[nodiscard]] Index width() const { return Index{4} * threads; }

  static std::shared_ptr<void> allocate(std::size_t bytes) {
    void* const memory = std::calloc(greater<std::size_t>(bytes, 1), 1);
    if (memory == nullptr) throw std::bad_alloc();
    return {memory, std::free};
  }

  static void to_device(void* to, void const* from, std::size_t bytes) {
    std::memcpy(to, from, bytes);
  }

  static void to_host(void* to, void const* from, std::size_t bytes) { to_device(to, from, bytes); }

  struct Fft {
    template <class Real>
    void run(ReferenceSystem const& system, Pair<Real>* input, Pair<Real>* output, Index size,
             Index transforms) const {
      launch(system, transforms,
             [=](Index i) { forward_fft(input + i * size, output + i * size, size); });
    }
  };

  template <class Real>
  void accumulate_pairs(Pair<Real> const* arrivals, Index size, Index pairs, Index points,
                        PathTiles paths) const {
    launch(*this, pairs, [=](Index pair) {
      Path const even = paths[2 * pair];
      Path const odd = paths[2 * pair + 1];
      even[0] = odd[0] = 0;
      for (Index k = 0; k < points; ++k) {
        even[k + 1] = even[k] + arrivals[pair * size + k].first;
        odd[k + 1] = odd[k] + arrivals[pair * size + k].second;
      }
    });
  }

  template <class Executor>
  void simulate(Index count, Executor const& executor) const {
    launch(*this, count, executor);
  }

  /// Thrust's own reduction would group the scores by the number of cores.
  void tally_segments(double const* scores, Index segments, SegmentBound start, SegmentBound end,
                      Tally* tallies) const {
    launch(*this, segments, [=](Index segment) {
      Tally tally;
      for (Index i = start(segment); i < end(segment); ++i) {
        tally = MergeTallies{}(tally, Tally::of(scores[i]));
      }
      tallies[segment] = tally;
    });
  }
};

}  // namespace

std::unique_ptr<Backend> make_reference_backend(int threads, Index memory) {
  constexpr Index default_memory = Index{24} << 20;
  return std::make_unique<PipelineBackend<ReferenceSystem>>(
      ReferenceSystem{.threads = threads, .memory = memory > 0 ? memory : default_memory});
}

}  // namespace raretail
