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
    accumulate_pair(Pair<Real> const* arrivals, Index size, Index points, PathTiles paths) {
  using Scan = cub::BlockScan<Pair<double>, scan_threads>;
  __shared__ typename Scan::TempStorage storage;
  Index const pair = blockIdx.x;
  Path const even = paths[2 * pair];
  Path const odd = paths[2 * pair + 1];
  if (threadIdx.x == 0) even[0] = odd[0] = 0;
  Pair<double> carried{};
  for (Index base = 0; base < points; base += scan_threads) {
    Index const k = base + threadIdx.x;
    Pair<Real> const arrival = k < points ? arrivals[pair * size + k] : Pair<Real>{};
    Pair<double> sum{.first = arrival.first, .second = arrival.second};
    Pair<double> total{};
    Scan(storage).InclusiveScan(sum, sum, AddPairs{}, total);
    __syncthreads();  // the storage is used again
    if (k < points) {
      even[k + 1] = carried.first + sum.first;
      odd[k + 1] = carried.second + sum.second;
    }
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

struct System {
  static constexpr bool memory_is_a_limit = true;
  using Fft = CudaFft;

  /// Thrust waits for each launch and throws if it failed.
  [[nodiscard]] static auto policy() { return thrust::cuda::par; }

  [[nodiscard]] static Index batch_memory() {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "measure free memory");
    return static_cast<Index>(free / 4 * 3);
  }

  [[nodiscard]] static Index width() { return 256; }

  static std::shared_ptr<void> allocate(std::size_t bytes) {
    bytes = greater<std::size_t>(bytes, 1);
    void* memory = nullptr;
    check(cudaMalloc(&memory, bytes), "allocate memory");
    // A destructor cannot report a failure; it stays pending for the next checked call.
    std::shared_ptr<void> owner(memory, cudaFree);
    check(cudaMemset(memory, 0, bytes), "clear memory");
    return owner;
  }

  static void to_device(void* to, void const* from, std::size_t bytes) {
    check(cudaMemcpy(to, from, bytes, cudaMemcpyHostToDevice), "copy to the device");
  }

  static void to_host(void* to, void const* from, std::size_t bytes) {
    check(cudaMemcpy(to, from, bytes, cudaMemcpyDeviceToHost), "copy from the device");
  }

  template <class Real>
  static void accumulate_pairs(Pair<Real> const* arrivals, Index size, Index pairs, Index points,
                               PathTiles paths) {
    accumulate_pair<<<static_cast<unsigned>(pairs), scan_threads>>>(arrivals, size, points, paths);
    check(cudaGetLastError(), "launch the path scan");
    check(cudaDeviceSynchronize(), "scan paths");
  }

  template <class Executor>
  static void simulate(Index count, Executor const& executor) {
    simulate_each<<<static_cast<unsigned>(divide_up(count, simulator_threads)),
                    simulator_threads>>>(count, executor);
    check(cudaGetLastError(), "launch the replications");
    check(cudaDeviceSynchronize(), "run the replications");
  }

  static void tally_segments(double const* scores, Index segments, SegmentBound start,
                             SegmentBound end, Tally* tallies) {
    thrust::counting_iterator<Index> const segment(0);
    auto const reduce = [&](void* storage, std::size_t& bytes) {
      check(cub::DeviceSegmentedReduce::Reduce(
                storage, bytes, thrust::make_transform_iterator(scores, TallyOfScore{}), tallies,
                segments, thrust::make_transform_iterator(segment, start),
                thrust::make_transform_iterator(segment, end), MergeTallies{}, Tally{}),
            "reduce scores");
    };
    std::size_t bytes = 0;
    reduce(nullptr, bytes);  // only asks how much storage it takes
    auto const storage = allocate(bytes);
    reduce(storage.get(), bytes);
    check(cudaDeviceSynchronize(), "reduce scores");
  }
};

}  // namespace cuda_system

std::optional<std::string> cuda_obstacle() {
  int devices = 0;  // left unwritten where there is no driver
  cudaError_t status = cudaGetDeviceCount(&devices);
  if (status == cudaSuccess && devices == 0) return "no GPU was found";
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
  check(cudaSetDevice(local_rank % devices), "choose a GPU");
  return std::make_unique<PipelineBackend<cuda_system::System>>(cuda_system::System{});
}

}  // namespace raretail
