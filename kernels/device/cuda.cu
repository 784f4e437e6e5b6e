// The pipelines on a GPU.
#include <thrust/iterator/transform_iterator.h>
#include <thrust/system/cuda/execution_policy.h>

#include <cub/block/block_scan.cuh>
#include <cub/device/device_segmented_reduce.cuh>

#include "kernels/device/backends.hpp"
#include "kernels/device/cuda_fft.cuh"
#include "kernels/device/cuda_status.cuh"
#include "kernels/device/pipeline.hpp"

namespace raretail {
namespace cuda_system {

constexpr int scan_threads = 256;

struct AddPairs {
  __device__ Pair<double> operator()(Pair<double> a, Pair<double> b) const {
    return {.first = a.first + b.first, .second = a.second + b.second};
  }
};

/// One block scans one pair of paths. A device-wide scan would add in an order that depends on
/// timing, and so give different bits from run to run.
template <class Real>
__global__ void __launch_bounds__(scan_threads)
    accumulate_pair(Pair<Real> const* arrivals, Index size, Index points, Pair<double>* sums) {
  using Scan = cub::BlockScan<Pair<double>, scan_threads>;
  __shared__ typename Scan::TempStorage storage;
  Index const pair = blockIdx.x;
  Pair<double> carried{};
  for (Index base = 0; base < points; base += scan_threads) {
    Index const k = base + threadIdx.x;
    Pair<Real> const arrival = k < points ? arrivals[pair * size + k] : Pair<Real>{};
    Pair<double> sum{.first = arrival.first, .second = arrival.second};
    Pair<double> total{};
    Scan(storage).InclusiveScan(sum, sum, AddPairs{}, total);
    __syncthreads();  // the storage is used again
    if (k < points) sums[pair * size + k] = AddPairs{}(carried, sum);
    carried = AddPairs{}(carried, total);
  }
}

/// Thrust's launcher aims at high occupancy, and would spill a simulator's registers to get it.
constexpr int simulator_threads = 64;

template <class Executor>
__global__ void __launch_bounds__(simulator_threads, 1)
    simulate_each(Index count, __grid_constant__ Executor const executor) {
  Index const thread = Index{blockIdx.x} * simulator_threads + threadIdx.x;
  if (thread < count) executor(thread);
}

struct TallyOfScore {
  RARETAIL_HOST_DEVICE Tally operator()(double score) const { return Tally::of(score); }
};

/// Each host thread works in a stream of its own, and waits only for that.
void finish(char const* action) {
  check(cudaGetLastError(), action);
  check(cudaStreamSynchronize(cudaStreamPerThread), action);
}

struct System {
  static constexpr bool memory_is_a_limit = true;
  static constexpr Index transform_points = 1 << 22;
  /// About as many as a large GPU holds of a simulator at once.
  static constexpr Index resident_threads = 1 << 16;
  using Fft = CudaFft;

  int device;

  /// The current device belongs to the calling thread.
  void enter() const { check(cudaSetDevice(device), "choose a GPU"); }
  [[nodiscard]] static Index streams() { return 2; }
  [[nodiscard]] System for_one_of(Index /*streams*/) const {
    enter();
    return *this;
  }

  /// Thrust waits for each launch and throws if it failed.
  [[nodiscard]] static auto policy() { return thrust::cuda::par.on(cudaStreamPerThread); }

  [[nodiscard]] static Index batch_memory() {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "measure free memory");
    return static_cast<Index>(free / 4 * 3);
  }

  [[nodiscard]] static Index width() { return 256; }

  static std::shared_ptr<void> allocate(std::size_t bytes) {
    void* memory = nullptr;
    check(cudaMalloc(&memory, bytes), "allocate memory");
    // A destructor cannot report a failure; it stays pending for the next checked call.
    return {memory, cudaFree};
  }

  static void clear(void* memory, std::size_t bytes) {
    check(cudaMemsetAsync(memory, 0, bytes, cudaStreamPerThread), "clear memory");
    finish("clear memory");
  }

  static void to_device(void* to, void const* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, cudaStreamPerThread),
          "copy to the device");
    finish("copy to the device");
  }

  static void to_host(void* to, void const* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, cudaStreamPerThread),
          "copy from the device");
    finish("copy from the device");
  }

  template <class Real>
  static void accumulate_pairs(Pair<Real> const* arrivals, Index size, Index pairs, Index points,
                               Pair<double>* sums) {
    accumulate_pair<<<static_cast<unsigned>(pairs), scan_threads, 0, cudaStreamPerThread>>>(
        arrivals, size, points, sums);
    finish("scan paths");
  }

  template <class Executor>
  static void simulate(Index count, Executor const& executor) {
    auto const blocks = static_cast<unsigned>(divide_up(count, simulator_threads));
    simulate_each<<<blocks, simulator_threads, 0, cudaStreamPerThread>>>(count, executor);
    finish("run the replications");
  }

  /// Keeps CUB's storage, since freeing memory would wait for the other stream too.
  class Reduction {
   public:
    void run(System const& /*unused*/, double const* scores, Index segments, SegmentBound start,
             SegmentBound end, Tally* tallies) {
      thrust::counting_iterator<Index> const segment(0);
      auto const reduce = [&](void* storage, std::size_t& bytes) {
        check(cub::DeviceSegmentedReduce::Reduce(
                  storage, bytes, thrust::make_transform_iterator(scores, TallyOfScore{}), tallies,
                  segments, thrust::make_transform_iterator(segment, start),
                  thrust::make_transform_iterator(segment, end), MergeTallies{}, Tally{},
                  cudaStreamPerThread),
              "reduce scores");
      };
      std::size_t bytes = 0;
      reduce(nullptr, bytes);  // only asks how much storage it takes
      if (bytes >= held_) storage_ = allocate(held_ = bytes + 1);
      reduce(storage_.get(), bytes);
      finish("reduce scores");
    }

   private:
    std::shared_ptr<void> storage_;
    std::size_t held_ = 0;
  };
};

}  // namespace cuda_system

std::optional<std::string> cuda_obstacle(int local_rank) {
  int devices = 0;  // left unwritten where there is no driver
  cudaError_t status = cudaGetDeviceCount(&devices);
  if (status == cudaSuccess && devices == 0) return "no GPU was found";
  // Otherwise every rank would also take memory for a context on the first GPU.
  if (status == cudaSuccess) status = cudaSetDevice(local_rank % devices);
  if (status == cudaSuccess) {
    // Fails if the binary holds no code that this GPU can run.
    cudaFuncAttributes attributes{};
    status = cudaFuncGetAttributes(&attributes, cuda_system::accumulate_pair<double>);
  }
  if (status == cudaSuccess) return std::nullopt;
  cudaGetLastError();  // clears the error that is reported here
  return std::string("no usable GPU was found (") + cudaGetErrorString(status) + ")";
}

std::unique_ptr<Backend> make_cuda_backend(int local_rank) {
  int devices = 1;
  check(cudaGetDeviceCount(&devices), "count the GPUs");
  return std::make_unique<PipelineBackend<cuda_system::System>>(
      cuda_system::System{.device = local_rank % devices});
}

}  // namespace raretail
