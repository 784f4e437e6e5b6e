#include "host/backend/cpu/engine.hpp"

namespace raretail {
namespace {

/// Reads one sequence of lengths with its place held in a register.
class Cursor {
 public:
  Cursor(BulkEngine::Lengths& lengths, Index sequence, Law const& law)
      : lengths_(&lengths), sequence_(sequence), law_(&law), rest_(lengths.take_all(sequence)) {}
  Cursor(Cursor const&) = delete;
  Cursor& operator=(Cursor const&) = delete;
  ~Cursor() { lengths_->put_back(sequence_, std::ssize(rest_)); }

  double next() {
    if (rest_.empty()) [[unlikely]] {
      lengths_->refill(sequence_, sequence_, *law_);
      rest_ = lengths_->take_all(sequence_);
    }
    double const length = rest_.front();
    rest_ = rest_.subspan(1);
    return length;
  }

 private:
  BulkEngine::Lengths* lengths_;
  Index sequence_;
  Law const* law_;
  std::span<double const> rest_;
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
  Cursor offs(draws.lengths(), period_sequence(state, false), state.source.off);
  Cursor ons(draws.lengths(), period_sequence(state, true), state.source.on);
  double const rate = state.source.rate;
  double const until = block.end();
  block.work.stride = 1;  // as it always is here, and the compiler then knows
  double standing = 0;
  for (Index i = 0; i < state.source.count; ++i) {
    Unit const unit = state[i];
    standing += unit.on();
    double end = unit.end();
    if (end >= until) continue;
    double start = 0;
    bool on = unit.on() != 0;
    auto const turn = [&](bool to_on, Cursor& lengths) {
      on = to_on;
      start = end;
      block.step(start, to_on ? rate : -rate);
      end += lengths.next();
      return end < until;
    };
    for (bool more = !on || turn(false, offs); more;) more = turn(true, ons) && turn(false, offs);
    unit.start() = start;
    unit.end() = end;
    unit.on() = on ? 1 : 0;
  }
  block.work[0] += standing * rate;
}

}  // namespace raretail
