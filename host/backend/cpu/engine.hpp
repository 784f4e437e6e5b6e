// ScalarEngine's numbers, drawn in bulk by SIMD.
#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "host/backend/cpu/simd.hpp"
#include "kernels/traffic/block.hpp"
#include "kernels/traffic/draws.hpp"

namespace raretail {

struct BulkEngine {
  /// Starts with small draws, since many replications need only a few numbers.
  class Bulk {
   public:
    [[nodiscard]] bool empty() const { return next_ == size_; }
    double take() { return values_[next_++]; }

    /// What is left, which is then taken.
    std::span<double const> take_all() {
      return {values_.data() + std::exchange(next_, size_), values_.data() + size_};
    }
    void put_back(Index count) { next_ -= count; }

    /// With a law, the uniforms are turned into its lengths.
    void refill(Replication replication, std::uint32_t stream, Law const* law);

   private:
    static constexpr Index most = 256;

    Index next_ = 0;
    Index size_ = 0;
    Index drawn_ = 0;
    alignas(64) std::array<double, most> values_{};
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
      if (bulk.empty()) refill(sequence, stream, law);
      return bulk.take();
    }

    void refill(Index sequence, Index stream, Law const& law) {
      bulks_[sequence].refill(replication_, streams::laws + stream, &law);
    }
    std::span<double const> take_all(Index sequence) { return bulks_[sequence].take_all(); }
    void put_back(Index sequence, Index count) { bulks_[sequence].put_back(count); }

   private:
    Replication replication_;
    std::vector<Bulk> bulks_;
  };
};

/// The kernel of that name, with ON and OFF periods in separate code and read straight from bulk.
void add_onoff(ClassState const& state, NaturalDraws<BulkEngine>& draws, Block block);

}  // namespace raretail
