#include "host/backend/cpu/engine.hpp"

namespace raretail {
namespace {

/// Switches that wait to be added to a block. In one loop with the sums of lengths that give their
/// times, each would wait for the one before.
class Switches {
 public:
  static constexpr Index most = 256;

  explicit Switches(Block block) : block_(block) {}

  /// Adds a source's switches from `end` until the block ends, or lengths or room run out. The
  /// first changes the rate by `rate` and starts the first of `odd`. Returns how many there were.
  Index add(double& end, double rate, std::span<double const> odd, std::span<double const> even) {
    if (count_ > most / 2) flush();
    auto const pairs = lesser<std::size_t>(lesser(odd.size(), even.size()), most / 4);
    double const until = block_.end();
    double* const times = &times_[count_];
    double* const rates = &rates_[count_];
    double time = end;
    double between = 0;
    std::size_t pair = 0;
    do {
      times[2 * pair] = time;
      times[2 * pair + 1] = between = time + odd[pair];
      time += odd[pair] + even[pair];
      rates[2 * pair] = rate;
      rates[2 * pair + 1] = -rate;
    } while (++pair < pairs && time < until);
    // Whether the last one counts is a coin's toss, so it is settled with no branch.
    Index const added = 2 * static_cast<Index>(pair) - static_cast<Index>(between >= until);
    times[2 * pair] = time;
    end = times[added];
    count_ += added;
    return added;
  }

  [[nodiscard]] double last_time() const { return times_[count_ - 1]; }

  void flush() {
    int slots[most];
    double lates[most];
    double const begin = block_.begin;
    for (Index i = 0; i < count_; ++i) {
      slots[i] = static_cast<int>(times_[i] - begin);
      lates[i] = rates_[i] * (times_[i] - begin - slots[i]);
      rates_[i] -= lates[i];
    }
    double* const work = block_.work.values;
    for (Index i = 0; i < count_; ++i) {
      work[slots[i]] += rates_[i];
      work[slots[i] + 1] += lates[i];
    }
    count_ = 0;
  }

 private:
  Block block_;
  Index count_ = 0;
  double times_[most + 1];
  double rates_[most];
};

}  // namespace

void BulkEngine::Bulk::refill(Replication replication, std::uint32_t stream, Law const* law) {
  size_ = lesser<Index>(drawn_ + 2 * simd::group, most);
  simd::uniforms(replication, stream, drawn_, size_, values_.data());
  if (law != nullptr) simd::invert(*law, values_.data(), size_);
  drawn_ += size_;
  next_ = 0;
}

void add_onoff(ClassState const& state, NaturalDraws<BulkEngine>& draws, Block block) {
  BulkEngine::Lengths& lengths = draws.lengths();
  Law const* const laws[] = {&state.source.off, &state.source.on};
  double const changes[] = {-state.source.rate, state.source.rate};
  Index const first = period_sequence(state, false);
  Switches switches(block);
  double standing = 0;
  for (Index i = 0; i < state.source.count; ++i) {
    Unit const unit = state[i];
    standing += unit.on();
    while (unit.end() < block.end()) {
      auto const now = static_cast<Index>(unit.on());
      Index const next = 1 - now;
      Index const added =
          switches.add(unit.end(), changes[next], lengths.peek(first + next, *laws[next]),
                       lengths.peek(first + now, *laws[now]));
      lengths.skip(first + next, (added + 1) >> 1);
      lengths.skip(first + now, added >> 1);
      unit.start() = switches.last_time();
      unit.on() = static_cast<double>(now ^ (added & 1));
    }
  }
  switches.flush();
  block.work[0] += standing * state.source.rate;
}

}  // namespace raretail
