#include "host/backend/cpu/period_counts.hpp"

#include <algorithm>
#include <utility>

namespace raretail {

PeriodCounts::PeriodCounts(PolicyMixture const& mixture)
    : mixture_(mixture),
      counts_(mixture.tilt.row(mixture.sources.count, -1, false) * 2 * mixture.tilt.bins) {}

void PeriodCounts::start(Index policy) {
  policy_ = policy;
  pass(infinity);
}

void PeriodCounts::clear(Place place) {
  std::fill_n(bins_of(place, false), 4 * mixture_.tilt.bins, 0);
}

PeriodCounts::Laws PeriodCounts::laws(Place place, Index stop) {
  return {.source = *std::visit([](Periods const& source) { return &source; },
                                mixture_.sources.classes[place.source].source),
          .tables = CellTables::of(mixture_.tilt, place.source, place.cell, policy_),
          .stop = static_cast<double>(stop),
          .counts = {bins_of(place, false)}};
}

void PeriodCounts::make_room(Run& run) {
  run.offset = std::exchange(used_, used_ + 2 * run.cycles);
  if (used_ <= std::ssize(lengths)) return;
  lengths.resize(2 * used_);
  bins.resize(2 * used_);
}

void PeriodCounts::remember(Run run, double last_start) {
  Index const last = run.entry(--run.count);
  remember(run.place, run.first_on == (run.count % 2 == 0), last_start,
           {.length = lengths[last], .bin = bins[last]});
  runs_.push_back(run);
}

void PeriodCounts::pass(double time) {
  runs_.clear();
  used_ = 0;
  std::erase_if(open_, [&](Open const& each) { return each.start + each.period.length <= time; });
}

/// As Laws::take() would have counted them.
void PeriodCounts::stop_standing(Index source, Index stop) {
  Place const place{.source = source, .cell = -1};
  Index const bins = mixture_.tilt.bins;
  double const* const edges = laws(place).tables.edges;
  Index const known = std::lower_bound(edges, edges + bins, static_cast<double>(stop)) - edges - 1;
  for (bool const on : {false, true}) {
    std::uint32_t* const counts = bins_of(place, on);
    for (Index b = known + 1; b < bins; ++b) counts[bins + known] += std::exchange(counts[b], 0);
  }
}

void PeriodCounts::stop_at(Index stop) {
  for (Index c = 0; c < mixture_.sources.count; ++c) stop_standing(c, stop);
  auto const recount = [&](Laws const& laws, Open const& each) {
    if (each.start + each.period.length < laws.stop) return;
    --bins_of(each.place, each.on)[each.period.bin];
    laws.take(each.period, each.on, each.start);
  };
  for (Open const& each : open_) recount(laws(each.place, stop), each);
  for (Run const& run : runs_) {
    Laws const own = laws(run.place, stop);
    Open each{.place = run.place, .on = run.first_on, .start = run.start, .period = {}};
    for (Index i = 0; i < run.count; ++i, each.on = !each.on, each.start += each.period.length) {
      each.period = {.length = lengths[run.entry(i)], .bin = bins[run.entry(i)]};
      recount(own, each);
    }
  }
}

void PeriodCounts::weigh(Index stop, std::span<double> logs) {
  TiltView const& tilt = mixture_.tilt;
  Index first = 0;
  while (mixture_.policies[first].last < stop) ++first;
  auto const add = [=](double count, double const* __restrict ratios) {
    for (Index j = first; j < std::ssize(logs); ++j) logs[j] += count * ratios[j];
  };
  std::ranges::fill(logs, 0);
  auto const until = static_cast<double>(stop);
  double begin = 0;
  for (Index cell = -1; begin < until; ++cell) {
    double const end = cell < 0 ? 0 : lesser(tilt.cell_ends[cell], until);
    for (Index c = 0; c < mixture_.sources.count; ++c) {
      if (auto const* const bursts = std::get_if<Bursts>(&mixture_.sources.classes[c].source)) {
        add(PolicyMixture::expected_bursts(*bursts, cell, begin, end, until),
            mixture_.log_ratios(c, cell, true, 2 * tilt.bins));
      }
      std::uint32_t const* const counts = bins_of({.source = c, .cell = cell}, false);
      // Most columns are empty.
      for (Index four = 0; four < 4 * tilt.bins; four += 4) {
        if ((counts[four] | counts[four + 1] | counts[four + 2] | counts[four + 3]) == 0) continue;
        for (Index i = four; i < four + 4; ++i) {
          if (counts[i] != 0) add(counts[i], mixture_.log_ratios(c, cell, i));
        }
      }
    }
    begin = end;
  }
}

}  // namespace raretail
