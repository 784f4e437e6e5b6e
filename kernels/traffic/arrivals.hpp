// The work that sources bring, a block of slots at a time.
#pragma once

#include <type_traits>

#include "kernels/traffic/draws.hpp"

namespace raretail {

inline constexpr Index block_slots = 128;

/// A block is built from the changes in its rate, so a source costs time only when it switches.
struct Block {
  static constexpr Index size = block_slots + 2;

  Workspace work;  // changes from one slot to the next, until total() is called
  double begin;
  Index slots;

  [[nodiscard]] RARETAIL_HOST_DEVICE double end() const {
    return begin + static_cast<double>(slots);
  }

  /// The rate rises by `rate` at `time`, which is within the block.
  RARETAIL_HOST_DEVICE void step(double time, double rate) const {
    auto const slot = static_cast<Index>(time - begin);
    double const late = rate * (time - begin - static_cast<double>(slot));
    work[slot] += rate - late;
    work[slot + 1] += late;
  }

  RARETAIL_HOST_DEVICE void add(Index slot, double amount) const {
    work[slot] += amount;
    work[slot + 1] -= amount;
  }

  RARETAIL_HOST_DEVICE void total() const {
    double sum = 0;
    for (Index slot = 0; slot < slots; ++slot) work[slot] = sum += work[slot];
  }
};

/// Only natural draws can drive a renewal source.
template <class Draws>
concept DrawsRenewals = requires(Draws draws, ClassState state) { draws.gap(state); };

template <class Draws>
RARETAIL_HOST_DEVICE void start_class(ClassState const& state, Draws& draws) {
  using Kind = SourceClass::Kind;
  if (state.source.kind == Kind::bursts) {
    state.active() = lesser(draws.standing_bursts(state), static_cast<double>(state.source.count));
  }
  for (Index i = 0; i < state.size(); ++i) {
    if (state.source.kind == Kind::renewal) {
      if constexpr (DrawsRenewals<Draws>) draws.start_renewal(state, state[i]);
      continue;
    }
    Standing const period = draws.standing(state);
    state[i].start() = period.start;
    state[i].end() = period.end;
    if (state.source.kind == Kind::onoff) state[i].on() = period.on ? 1 : 0;
  }
  if (state.source.kind == Kind::bursts) state.next_burst() = draws.next_burst(state, 0);
}

template <class Draws>
RARETAIL_HOST_DEVICE void add_onoff(ClassState const& state, Draws& draws, Block block) {
  double const rate = state.source.rate;
  double const until = block.end();
  double standing = 0;
  for (Index i = 0; i < state.source.count; ++i) {
    Unit const unit = state[i];
    standing += unit.on();
    double end = unit.end();
    if (end >= until) continue;
    bool on = unit.on() != 0;
    double start = 0;
    do {
      on = !on;
      start = end;
      block.step(start, on ? rate : -rate);
      end += draws.period(state, on, start);
    } while (end < until);
    unit.start() = start;
    unit.end() = end;
    unit.on() = on ? 1 : 0;
  }
  block.work[0] += standing * rate;
}

template <class Draws>
RARETAIL_HOST_DEVICE void add_bursts(ClassState const& state, Draws& draws, Block block) {
  double const rate = state.source.rate;
  Index kept = 0;
  auto const follow = [&](double start, double end) {
    if (end < block.end()) {
      block.step(end, -rate);
    } else if (kept < state.source.count) {  // the room is 12 standard deviations above the mean
      state[kept].start() = start;
      state[kept++].end() = end;
    }
  };
  block.work[0] += state.active() * rate;
  for (Index i = 0, active = state.size(); i < active; ++i)
    follow(state[i].start(), state[i].end());
  // With whole lengths, the bursts of a slot begin together at the next boundary.
  auto const start_of = [&](double time) { return state.source.whole ? std::ceil(time) : time; };
  for (double& next = state.next_burst(); start_of(next) < block.end();
       next = draws.next_burst(state, next)) {
    block.step(start_of(next), rate);
    follow(start_of(next), start_of(next) + draws.period(state, true, next));
  }
  state.active() = static_cast<double>(kept);
}

template <class Draws>
RARETAIL_HOST_DEVICE void add_packets(ClassState const& state, Draws& draws, Block block) {
  for (Index slot = 0; state.source.kind == SourceClass::Kind::poisson && slot < block.slots;
       ++slot) {
    block.add(slot, draw_poisson(state.source.arrivals, draws.stream()));
  }
  for (Index i = 0; i < state.size(); ++i) {
    while (state[i].next_packet() < block.end()) {
      auto const slot = static_cast<Index>(state[i].next_packet() - block.begin);
      if (draws.emit(state, state[i])) block.add(slot, 1);
    }
  }
}

/// Leaves each slot's work in `block.work`. Blocks must follow one another from time 0.
template <class Draws>
RARETAIL_HOST_DEVICE void fill(Sources sources, Workspace state, Draws& draws, Block block) {
  for (Index slot = 0; slot <= block.slots; ++slot) block.work[slot] = 0;
  sources.for_each(state, [&](ClassState const& each) {
    if (each.source.kind == SourceClass::Kind::onoff) {
      add_onoff(each, draws, block);
    } else if (each.source.kind == SourceClass::Kind::bursts) {
      add_bursts(each, draws, block);
    } else if constexpr (DrawsRenewals<Draws>) {
      add_packets(each, draws, block);
    }
  });
  block.total();
}

}  // namespace raretail
