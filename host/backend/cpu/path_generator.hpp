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

  /// Calls `visit(r, path)` for each of `count` replications in turn.
  template <class Visit>
  void for_each(Replication first, Index count, Visit visit) {
    for (Index done = 0; done < count; done += capacity_) {
      Index const part = lesser(capacity_, count - done);
      PathTiles const tiles = draw(first + done, part, {});
      for (Index r = 0; r < part; ++r) visit(done + r, tiles[r]);
    }
  }

 private:
  void draw_terms(Replication first, Index count);
  void draw_in_sequence(Replication first, Index count, StopRule const& stop);

  PathParams const* params_;
  Index capacity_;
  PathTiles tiles_{};
  hwy::AlignedFreeUniquePtr<double[]> values_;
  std::optional<Embedding> embedding_;
  std::vector<PathGenerator> terms_;  // one for each run of terms that have the same tables
};

/// Appends the arrivals themselves, by circulant embedding, as rows of `slots`. `first` is even.
void add_arrivals(PathParams const& params, Replication first, Index count, double mean,
                  Index slots, std::vector<double>& rows, int threads);

}  // namespace raretail
