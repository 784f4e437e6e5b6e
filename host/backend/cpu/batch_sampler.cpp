// BatchView's simulation with the same random numbers, in passes over a few hundred batches at a
// time. Taking one batch at a time, a CPU mispredicts which class is next and which levels it
// passes.
#include <algorithm>
#include <cstdint>
#include <ranges>
#include <span>
#include <utility>

#include "host/backend/cpu/backend.hpp"
#include "host/backend/cpu/chunks.hpp"
#include "host/support/deadline.hpp"

namespace raretail {
namespace {

/// The next batches of one class.
class ComingBatches {
 public:
  ComingBatches(Batches const& source, Index sequence) : source_(&source), sequence_(sequence) {}

  [[nodiscard]] double arrivals() const { return source_->arrivals; }

  void start(Replication replication) {
    replication_ = replication;
    drawn_ = 0;
    trial_ = -1;
    refill();
  }

  /// Calls `take(slots, sizes)` on the batches before the slot `end`, some at a time.
  template <class Take>
  void take_until(Index end, Take take) {
    auto const limit = static_cast<double>(end);
    while (slots_[next_] < limit) {
      std::span const left = std::span(slots_).subspan(next_);
      auto const count =
          static_cast<std::size_t>(std::ranges::lower_bound(left, limit) - left.begin());
      take(left.first(count), &sizes_[next_]);
      next_ += count;
      if (next_ == slots_.size()) refill();
    }
  }

 private:
  void draw(Index sequence, Law const& law, Index count, std::vector<double>& lengths) const {
    lengths.resize(count);
    simd::uniforms(replication_, streams::sequences + sequence, drawn_, count, lengths.data());
    simd::invert(law, lengths.data(), count);
  }

  void refill() {
    abandon_if_overdue();
    // A short replication would waste a large refill.
    Index const count = (drawn_ < 24 * simd::group ? 2 : 12) * simd::group;
    draw(sequence_, source_->gap, count, slots_);
    draw(sequence_ + 1, source_->size, count, sizes_);
    drawn_ += count;
    next_ = 0;
    double trial = trial_;
    for (double& slot : slots_) slot = trial += slot;
    trial_ = trial;
    if (source_->count > 1) {
      for (double& slot : slots_) slot = source_->slot_of(slot);
    }
    if (source_->size.is_whole()) return;
    // As Batches::rounded(), whose floor is a call where SSE4 cannot be assumed.
    for (double& size : sizes_) {
      double const raised = size + 0.5;
      if (size < 1e15) size = static_cast<double>(std::max(static_cast<Index>(raised), Index{1}));
    }
  }

  Batches const* source_;
  Index sequence_;
  Replication replication_{};
  Index drawn_ = 0;
  double trial_ = -1;  // of the last batch drawn
  std::size_t next_ = 0;
  std::vector<double> slots_;
  std::vector<double> sizes_;
};

class BatchPasses {
 public:
  explicit BatchPasses(BatchView const& view) : view_(&view), sums_(view.bands.edge_count) {
    double arrivals = batches_a_stretch / longest_stretch;
    for (auto const& entry : std::span(view.sources.classes, view.sources.count))
      arrivals += classes_.emplace_back(std::get<Batches>(entry.source), entry.sequence).arrivals();
    std::ranges::sort(classes_, {}, &ComingBatches::arrivals);
    stretch_ = static_cast<Index>(batches_a_stretch / arrivals) + 1;
  }

  void run(Replication replication, Scores scores) {
    for (ComingBatches& coming : classes_) coming.start(replication);
    std::ranges::fill(sums_, 0);
    double queue = 0;
    for (Index begin = 0; begin < view_->warm_up + view_->window;) {
      bool const measured = begin >= view_->warm_up;
      Index const end = std::min(begin + stretch_, view_->warm_up + (measured ? view_->window : 0));
      gather(begin, end);
      queue = serve_all(queue);
      if (measured) count_slots_above();
      begin = end;
    }
    for (std::size_t e = 0; e + 1 < sums_.size(); ++e) sums_[e] -= sums_[e + 1];
    view_->bands.write({.values = sums_.data(), .stride = 1}, static_cast<double>(view_->window),
                       scores);
  }

 private:
  static constexpr double batches_a_stretch = 2048;
  static constexpr double longest_stretch = 1 << 30;

  /// A batch's slot within the stretch, and in the low half its place in sizes_.
  using Key = std::uint64_t;
  /// The slots from one batch to the next, and the queue after the first of them.
  struct Drain {
    double queue;
    double slots;
  };

  static Key key_of(Index slot, std::size_t number) {
    return static_cast<Key>(slot) << 32U | number;
  }
  static Index slot_in(Key key) { return static_cast<Index>(key >> 32U); }

  /// Lists the batches by slot, between an empty one at `begin` and one at `end`.
  void gather(Index begin, Index end) {
    all_ = {key_of(0, 0), key_of(end - begin, 0)};
    sizes_ = {0};
    for (ComingBatches& coming : classes_) {
      own_ = {all_.front()};
      coming.take_until(end, [&](std::span<double const> slots, double const* sizes) {
        std::size_t const first = sizes_.size();
        sizes_.insert(sizes_.end(), sizes, sizes + slots.size());
        own_.resize(own_.size() + slots.size());
        std::span const keys = std::span(own_).last(slots.size());
        for (std::size_t i = 0; i < slots.size(); ++i)
          keys[i] = key_of(static_cast<Index>(slots[i]) - begin, first + i);
      });
      if (own_.size() > 1) merge_own();
    }
  }

  /// A merge from one end of two runs of keys. Unlike std::merge it has no branch.
  template <int Way>
  struct Front {
    Key const* old;
    Key const* own;
    Key* merged;

    void step() {
      bool const takes_own = Way > 0 ? *own < *old : *own > *old;
      *merged = takes_own ? *own : *old;
      merged += Way;
      own += Way * static_cast<int>(takes_own);
      old += Way * static_cast<int>(!takes_own);
    }
  };

  /// Each step of a front waits for its last. So four work at once: from both ends, and from the
  /// middle outwards.
  void merge_own() {
    own_.push_back(all_.back());
    auto const total = std::ssize(all_) + std::ssize(own_) - 2;
    merged_.resize(total);
    Index const half = total / 2;
    // How many of own_ go in the first half.
    Index const taken = *std::ranges::partition_point(
        std::views::iota(std::max<Index>(half - std::ssize(all_) + 1, 0),
                         std::min(std::ssize(own_) - 2, half - 1) + 1),
        [&](Index count) { return own_[count + 1] < all_[half - count - 1]; });
    Front<1> first{all_.data(), &own_[1], merged_.data()};
    Front<-1> second{&all_[half - taken - 1], &own_[taken], &merged_[half - 1]};
    Front<1> third{&all_[half - taken], &own_[taken + 1], &merged_[half]};
    Front<-1> fourth{&all_.back(), &own_[own_.size() - 2], &merged_.back()};
    // Fronts that pass each other write the same keys.
    for (Index left = (total + 3) / 4; left > 0; --left) {
      first.step();
      second.step();
      third.step();
      fourth.step();
    }
    std::swap(all_, merged_);
  }

  /// Keeps the drains that start above the lowest edge. Inlined, it would keep the queue in memory.
  [[gnu::noinline]] double serve_all(double queue) {
    double const capacity = view_->capacity;
    double const most = view_->buffer + capacity;
    double const lowest = std::max(view_->bands.edges[0], 0.0);
    drains_.resize(std::max(drains_.size(), all_.size()));
    Drain* drain = drains_.data();
    double const* const sizes = sizes_.data();
    for (Key const *key = all_.data(), *const last = &all_.back(); key != last; ++key) {
      auto const slots = static_cast<double>(slot_in(key[1]) - slot_in(key[0]));
      double const size = sizes[static_cast<std::uint32_t>(*key)];
      double const sent = slots * capacity;
      *drain = {.queue = std::min(queue + size, most) - capacity, .slots = slots};
      drain += drain->queue > lowest ? 1 : 0;
      // In this order, each turn waits for the last for only three steps.
      queue = std::clamp(queue + (size - sent), 0.0, std::max(most - sent, 0.0));
    }
    kept_ = drain - drains_.data();
    return queue;
  }

  /// Each edge passes on to the next only the drains that are above it.
  void count_slots_above() {
    double const capacity = view_->capacity;
    std::size_t left = kept_;
    for (std::size_t e = 0; e < sums_.size(); ++e) {
      double const edge = view_->bands.edges[e];
      if (edge < 0) {
        sums_[e] += static_cast<double>(slot_in(all_.back()));
        continue;
      }
      if (left == 0) break;
      std::size_t const count = e > 0 ? std::exchange(left, 0) : 0;
      for (std::size_t i = 0; i < count; ++i) {
        Drain const drain = drains_[i];
        drains_[left] = drain;
        left += drain.queue > edge ? 1 : 0;
      }
      Index sum = 0;
      for (std::size_t i = 0; i < left; ++i) {
        double const slots = std::min((drains_[i].queue - edge) / capacity, drains_[i].slots);
        auto const whole = static_cast<Index>(slots);
        sum += whole + (static_cast<double>(whole) < slots ? 1 : 0);
      }
      sums_[e] += static_cast<double>(sum);
    }
  }

  BatchView const* view_;
  std::vector<ComingBatches> classes_;  // the rarest first, so that merging moves the fewest keys
  std::vector<double> sums_;
  Index stretch_ = 1;  // slots
  std::vector<Key> all_;
  std::vector<Key> own_;
  std::vector<Key> merged_;
  std::vector<double> sizes_;
  std::vector<Drain> drains_;
  std::size_t kept_ = 0;  // of the drains
};

class BatchSampler final : public Sampler {
 public:
  BatchSampler(BatchParams params, int threads) : params_(std::move(params)), threads_(threads) {}

  std::vector<Tally> run(Batch const& batch) override {
    Borrow const borrow;
    BatchView const view = params_.view(borrow);
    return tally_chunks(batch, params_.outputs(), threads_, [&] {
      return [passes = BatchPasses(view)](Batch const& chunk, Scores scores) mutable {
        for (Index r = 0; r < chunk.count; ++r)
          passes.run(chunk.first + r, {.values = scores.values + r, .stride = scores.stride});
      };
    });
  }

 private:
  BatchParams params_;
  int threads_;
};

}  // namespace

std::unique_ptr<Sampler> make_batch_sampler(BatchParams params, int threads) {
  return std::make_unique<BatchSampler>(std::move(params), threads);
}

}  // namespace raretail
