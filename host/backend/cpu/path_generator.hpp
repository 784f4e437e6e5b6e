// One thread's Gaussian path generator.
#pragma once

#include <span>

#include <optional>
#include <vector>

#include "host/backend/cpu/embedding.hpp"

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
  void draw_in_sequence(Replication first, Index count, StopRule const& stop);

  PathParams const* params_;
  Index capacity_;
  PathTiles tiles_{};
  hwy::AlignedFreeUniquePtr<double[]> values_;
  std::optional<Embedding> embedding_;
};

/// Appends the arrivals themselves, by circulant embedding, as rows of `slots`. `first` is even.
void add_arrivals(PathParams const& params, Replication first, Index count, double mean,
                  Index slots, std::vector<double>& rows, int threads);

}  // namespace raretail
