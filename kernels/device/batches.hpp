// Cuts a batch to fit the device, and reduces its scores there so that only tallies come back.
#pragma once

#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/device/memory.hpp"
#include "kernels/sampler.hpp"

namespace raretail {

inline constexpr Index warp_lanes = 32;

/// Runs `executor(i)` for each i below `threads`.
template <class System, class Executor>
void launch(System const& system, Index threads, Executor const& executor) {
  thrust::for_each_n(system.policy(), thrust::counting_iterator<Index>(0), threads, executor);
}

/// Scores are stored as [output][replication]. Segment s, which is chunk s / outputs of output
/// s % outputs, starts at bound(s, 0) and ends at bound(s, 1).
struct SegmentBound {
  Index count;
  Index chunk;
  Index outputs;
  Index side;

  RARETAIL_HOST_DEVICE Index operator()(Index segment) const {
    return segment % outputs * count + lesser((segment / outputs + side) * chunk, count);
  }
};

/// The most replications, in whole chunks, whose working memory fits the device.
template <class System>
Index replications_that_fit(System const& system, Index bytes_each, Index chunk) {
  Index const fitting = system.batch_memory() / bytes_each;
  Index const least = round_up(chunk, warp_lanes);
  if (fitting < least && System::memory_is_a_limit) {
    throw std::runtime_error("the GPU lacks the " + std::to_string(least * bytes_each >> 20) +
                             " MiB for one batch; free its memory or use --backend cpu");
  }
  // Beyond a million threads a batch gains nothing.
  return greater<Index>(lesser<Index>(fitting, Index{1} << 20) / chunk, 1) * chunk;
}

/// Calls `fill(part, scores)` for parts of at most `most` replications, and tallies each.
template <class System, class Fill>
std::vector<Tally> tally_in_parts(System const& system, Batch const& batch, Index outputs,
                                  Index most, Fill fill) {
  most = lesser(most, batch.count);
  Buffer<System, double> const scores(most * outputs);
  Buffer<System, Tally> const tallies(divide_up(most, batch.chunk) * outputs);
  std::vector<Tally> all(batch.chunks() * outputs);
  for (Index done = 0; done < batch.count; done += most) {
    Batch const part = batch.part(done, most);
    fill(part, scores.data());
    SegmentBound const start{
        .count = part.count, .chunk = part.chunk, .outputs = outputs, .side = 0};
    SegmentBound end = start;
    end.side = 1;
    system.tally_segments(scores.data(), part.chunks() * outputs, start, end, tallies.data());
    tallies.download(all.data() + done / batch.chunk * outputs, part.chunks() * outputs);
  }
  return all;
}

}  // namespace raretail
