#include "host/backend/cpu/long_period.hpp"

#include <algorithm>
#include <limits>

#include "host/backend/cpu/switches.hpp"

namespace raretail {
namespace {

/// Draws one period at a time, for a model's own advance_under().
struct CountedPeriods {
  PeriodCounts& counts;
  PeriodCounts::Place place;
  PeriodCounts::Laws laws = counts.laws(place);

  [[nodiscard]] double arrivals() const { return laws.arrivals(); }

  double next(BulkDraws& draws, Index sequence, bool on, double start) const {
    DrawnPeriod const period = laws.draw(draws.uniform(sequence), on, false);
    ++counts.bins_of(place, on)[period.bin];
    counts.remember(place, on, start, period);
    return period.length;
  }
};

/// TiltedPeriods::draw() for one phase of a run.
struct GuidedPeriods {
  PeriodCounts::Laws const& laws;
  PeriodGuide const& guide;
  bool on;
  std::uint16_t const* length_bins;
  std::uint32_t* counts;
  double const* uniforms;
  double* lengths;
  std::uint16_t* bins;

  /// Draws and counts period i by a guide to lengths, and returns its ticks.
  std::uint64_t operator()(Index i) const {
    double const u = uniforms[i];
    double const* const tails = guide.tails.data();
    Index length = guide.first(u);
    length += tails[length] >= u ? 1 : 0;
    if (tails[length] >= u) [[unlikely]] {
      while (tails[length] >= u && tails[length] <= 1.5) ++length;
      if (tails[length] >= u) return Switches::ticks_of(keep(i, laws.draw(u, on, false)));
    }
    keep(i, {.length = static_cast<double>(length), .bin = length_bins[length]});
    return length * simd::ticks_a_slot;
  }

  /// Draws the first `count` by a guide to bins, without counting them.
  void draw(Index count) const {
    double const* const beyond = (on ? laws.tables.on : laws.tables.off) + 1;
    double const* const natural = laws.tables.natural + (on ? laws.tables.bins + 1 : 0) + 1;
    double const* const slopes = guide.slopes.data();
    for (Index i = 0; i < count; ++i) {
      double const u = uniforms[i];
      Index bin = guide.first(u);
      bin += beyond[bin] >= u ? 1 : 0;
      while (beyond[bin] >= u) ++bin;
      bins[i] = static_cast<std::uint16_t>(bin);
      lengths[i] = greater(natural[bin] + (u - beyond[bin]) * slopes[bin], 1e-300);
    }
    simd::invert(laws.source.law(on), lengths, count);
  }

  void count(Index count) const {
    for (Index i = 0; i < count; ++i) ++counts[bins[i]];
  }

 private:
  double keep(Index i, DrawnPeriod period) const {  // NOLINT(modernize-use-nodiscard)
    ++counts[period.bin];
    bins[i] = static_cast<std::uint16_t>(period.bin);
    return lengths[i] = period.length;
  }
};

/// The slots that Outcome::add() takes to settle the path, or else 0.
Index slots_to_settle(Outcome& outcome, LongPeriodScalars const event, Block block) {
  Outcome own = outcome;  // a copy stays in registers
  double const* const work = block.work.values;
  for (Index k = 0; k < block.slots;) {
    if (own.add(work[k++] - event.capacity, event)) {
      outcome = own;
      return k;
    }
    // Four at a time, while none of them comes to either bound.
    double const high = own.level + own.share * own.first;
    double const low = high - event.buffer + 2 * event.tiny;
    for (; k + 4 <= block.slots; k += 4) {
      double const one = work[k] - event.capacity;
      double const two = one + (work[k + 1] - event.capacity);
      double const three = two + (work[k + 2] - event.capacity);
      double const four = three + (work[k + 3] - event.capacity);
      if (own.net + greater(greater(one, two), greater(three, four)) > high ||
          own.net + lesser(lesser(one, two), lesser(three, four)) < low)
        break;
      own.net += four;
    }
  }
  outcome = own;
  return 0;
}

}  // namespace

LongPeriodWalker::LongPeriodWalker(LongPeriodParams const& params)
    : view_(borrowed(params)),
      guides_(std::make_shared<PeriodGuides const>(view_)),
      counts_(view_),
      slots_(long_block_slots + simd::group),
      logs_(view_.tilt.policies) {}

void LongPeriodWalker::run(Turn const& turn) {
  BulkDraws draws(turn.replication, {}, view_.sources.sequences);
  chosen_ = view_.choose(turn.replication);
  Passage const beyond = view_.top < infinity ? pass(view_.top, draws, turn) : Passage{};
  Passage const own = pass(view_.level, draws, turn);
  view_.write(Team::solo(), own.value, own.slots + beyond.slots,
              {.values = logs_.data(), .stride = 1}, own.sum,
              PolicyMixture::weighed(beyond.value, beyond.sum), turn.scores);
}

LongPeriodWalker::Passage LongPeriodWalker::pass(double height, BulkDraws& draws,
                                                 Turn const& turn) {
  Outcome outcome{.share = uniform_at(turn.replication, streams::choices, 1), .level = height};
  Index const stop = settle(draws, turn, outcome);
  if (outcome.value <= 0) return {.slots = static_cast<double>(stop)};
  counts_.stop_at(stop);
  counts_.weigh(stop, logs_);
  double sum = 0;
  for (Index j = 0; j < view_.tilt.policies; ++j)
    sum += logs_[j] = view_.density(j, logs_[j], chosen_, turn.gaussian, stop);
  // A hit counts twice, as on a GPU, so that every backend makes the same plan.
  return {.value = outcome.value, .slots = static_cast<double>(2 * stop), .sum = sum};
}

/// Returns the slot at which the path ends.
Index LongPeriodWalker::settle(BulkDraws& draws, Turn const& turn, Outcome& outcome) {
  Policy const& policy = view_.policies[chosen_];
  draws.rewind();
  counts_.start(chosen_);
  start(draws, turn.work);
  for (Index done = 0, cell = -1, cell_end = 0; done < policy.last;) {
    counts_.pass(static_cast<double>(done));
    bool const fresh = done == cell_end;
    if (fresh) {
      cell_end = static_cast<Index>(
          lesser(view_.tilt.cell_ends[++cell], static_cast<double>(policy.last)));
    }
    // Many paths end within a few slots, so the first blocks are short.
    Block const block{.work = {.values = slots_.data(), .stride = 1},
                      .begin = static_cast<double>(done),
                      .slots = std::min({long_block_slots, done + 4, cell_end - done})};
    block.clear();
    for (Index c = 0; c < view_.sources.count; ++c) {
      Place const place{.source = c, .cell = cell};
      if (fresh) counts_.clear(place);
      view_.sources.with_class(c, turn.work, [&](auto const& source, ClassState state) {
        advance(source, state, place, draws, block);
      });
    }
    block.total();
    for (Index k = 0; turn.gaussian.values != nullptr && k < block.slots; ++k) {
      slots_[k] += view_.shifted(turn.gaussian, policy, done + k + 1) -
                   view_.shifted(turn.gaussian, policy, done + k);
    }
    if (Index const slots = slots_to_settle(outcome, view_, block)) return done + slots;
    done += block.slots;
  }
  return policy.last;
}

/// Draws the periods that cover time 0, and counts them as if the path never stopped.
void LongPeriodWalker::start(BulkDraws& draws, Workspace state) {
  for (Index c = 0; c < view_.sources.count; ++c) {
    Place const place{.source = c, .cell = -1};
    counts_.clear(place);
    view_.sources.with_class(c, state, [&](auto const& source, ClassState own) {
      source.start_under(counts_.laws(place, std::numeric_limits<Index>::max()), Team::solo(), own,
                         draws);
    });
  }
}

void LongPeriodWalker::advance(Bursts const& source, ClassState state, Place place,
                               BulkDraws& draws, Block block) {
  source.advance_under(CountedPeriods{.counts = counts_, .place = place}, state, draws, block);
}

void LongPeriodWalker::advance(OnOff const& source, ClassState state, Place place, BulkDraws& draws,
                               Block block) {
  PeriodGuide const* const guides[] = {&guides_->of(place.source, place.cell, false, chosen_),
                                       &guides_->of(place.source, place.cell, true, chosen_)};
  bool const by_length = !guides[0]->tails.empty();
  double const cycles_a_slot = 1 / (source.on.mean + source.off.mean);
  if (!by_length && static_cast<double>(block.slots) * cycles_a_slot < 2) {
    source.advance_under(CountedPeriods{.counts = counts_, .place = place}, state, draws, block);
    return;
  }
  PeriodCounts::Laws const laws = counts_.laws(place);
  Switches::add(source, state, block, [&](Switches& switches, Index i) {
    OnOff::Unit const unit = source.unit(state, i);
    bool const first_on = unit.on == 0;
    Index const sequences[] = {source.sequence(state, i, first_on),
                               source.sequence(state, i, !first_on)};
    std::span<double const> const uniforms[] = {draws.peek(sequences[0], nullptr),
                                                draws.peek(sequences[1], nullptr)};
    // Lengths that are drawn ahead and not used are lost, since the next cell has other tables.
    double const likely = (block.end() - unit.end) * (by_length ? 0.5 : cycles_a_slot);
    Index const cycles = std::min({static_cast<Index>(lesser(likely, 1e3)) + simd::group,
                                   std::ssize(uniforms[0]), std::ssize(uniforms[1])});
    PeriodCounts::Run run{.place = place,
                          .start = unit.end,
                          .first_on = first_on,
                          .cycles = cycles / simd::group * simd::group};
    counts_.make_room(run);
    auto const periods = [&](Index half) {
      bool const on = first_on == (half == 0);
      return GuidedPeriods{.laws = laws,
                           .guide = *guides[on ? 1 : 0],
                           .on = on,
                           .length_bins = guides_->bins(place.source),
                           .counts = counts_.bins_of(place, on),
                           .uniforms = uniforms[half].data(),
                           .lengths = &counts_.lengths[run.entry(half)],
                           .bins = &counts_.bins[run.entry(half)]};
    };
    GuidedPeriods const firsts = periods(0);
    GuidedPeriods const seconds = periods(1);
    if (by_length) {
      run.count = switches.follow_drawing(unit, firsts, seconds, run.cycles);
    } else {
      firsts.draw(run.cycles);
      seconds.draw(run.cycles);
      run.count = switches.follow(unit, firsts.lengths, seconds.lengths, run.cycles);
      firsts.count((run.count + 1) / 2);
      seconds.count(run.count / 2);
    }
    draws.skip(sequences[0], (run.count + 1) / 2);
    draws.skip(sequences[1], run.count / 2);
    counts_.remember(run, unit.start);
  });
}

}  // namespace raretail
