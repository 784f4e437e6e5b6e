// ScalarEngine's numbers, drawn in bulk by SIMD.
#pragma once

#include <array>
#include <vector>

#include "host/backend/cpu/simd.hpp"
#include "kernels/traffic/draws.hpp"

namespace raretail {

struct BulkEngine {
  /// Starts with small draws, since many replications need only a few numbers.
  class Bulk {
   public:
    [[nodiscard]] bool empty() const { return next_ == size_; }
    double take() { return values_[next_++]; }

    /// With a law, the uniforms are turned into its lengths.
    void refill(Replication replication, std::uint32_t stream, Law const* law) {
      size_ = lesser<Index>(drawn_ + 2 * simd::group, most);
      simd::uniforms(replication, stream, drawn_, size_, values_.data());
      if (law != nullptr) simd::invert(*law, values_.data(), size_);
      drawn_ += size_;
      next_ = 0;
    }

   private:
    static constexpr Index most = 256;

    Index next_ = 0;
    Index size_ = 0;
    Index drawn_ = 0;
    std::array<double, most> values_{};
  };

  class Uniforms {
   public:
    Uniforms(Replication replication, std::uint32_t stream)
        : replication_(replication), stream_(stream) {}

    double uniform() {
      if (bulk_.empty()) bulk_.refill(replication_, stream_, nullptr);
      return bulk_.take();
    }

   private:
    Replication replication_;
    std::uint32_t stream_;
    Bulk bulk_;
  };

  class Lengths {
   public:
    Lengths(Replication replication, Workspace /*counters*/, Index sequences)
        : replication_(replication), bulks_(sequences) {}

    double next(Index sequence, Index stream, Law const& law) {
      Bulk& bulk = bulks_[sequence];
      if (bulk.empty()) bulk.refill(replication_, streams::laws + stream, &law);
      return bulk.take();
    }

   private:
    Replication replication_;
    std::vector<Bulk> bulks_;
  };
};

}  // namespace raretail
