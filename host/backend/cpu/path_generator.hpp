// One thread's Gaussian path generator.
#pragma once

#include <span>

#include <hwy/aligned_allocator.h>

#include "kernels/gaussian/path.hpp"
#include "kernels/random/normal.hpp"

namespace raretail {

class PathGenerator {
 public:
  /// Holds room for `wanted` paths, or for as many as suit the generator if that is fewer.
  PathGenerator(PathParams const& params, Index wanted);

  /// The most paths that one draw gives; a multiple of 8.
  [[nodiscard]] Index capacity() const { return capacity_; }

  /// The paths stay valid until the next draw. They are padded to a whole SIMD group.
  PathTiles draw(Replication first, Index count, StopRule const& stop);

 private:
  void draw_by_embedding(Replication first, Index count);
  void draw_in_sequence(Replication first, Index count, StopRule const& stop);

  PathParams const* params_;
  Index capacity_;
  PathTiles tiles_{};
  hwy::AlignedFreeUniquePtr<double[]> values_;
  hwy::AlignedFreeUniquePtr<Pair<double>[]> spectra_;
};

/// The arrivals themselves, by circulant embedding, as rows of `slots`. `first` is even.
void draw_arrivals(PathParams const& params, Replication first, double mean, Index slots,
                   std::span<double> rows, int threads);

}  // namespace raretail
