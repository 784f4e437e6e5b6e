// How many of a path's tilted periods fell in each bin, from which its likelihood follows.
//
// Periods are counted as they are drawn, before it is known where the path stops. Those that might
// begin or end after the stop are remembered, and their counts are put right once it is known.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/scores/policies.hpp"

namespace raretail {

class PeriodCounts {
 public:
  /// One class in one cell.
  struct Place {
    Index source;
    Index cell;
  };

  /// Not a bare pointer, which TiltedPeriods would take for a team's.
  struct Counts {
    std::uint32_t* values;

    std::uint32_t& operator[](Index i) const { return values[i]; }
  };
  using Laws = TiltedPeriods<Counts>;

  /// Consecutive periods of one source, which alternate between the two halves of its room.
  struct Run {
    Place place;
    double start;
    bool first_on;
    Index cycles;  // that there is room for
    Index offset = 0;
    Index count = 0;

    [[nodiscard]] Index entry(Index i) const { return offset + i % 2 * cycles + i / 2; }
  };

  explicit PeriodCounts(PolicyMixture const& mixture);

  void start(Index policy);
  /// Before a place's first period.
  void clear(Place place);
  /// They count what they draw before `stop`.
  [[nodiscard]] Laws laws(Place place, Index stop = 0);
  [[nodiscard]] std::uint32_t* bins_of(Place place, bool on) {
    return &counts_[mixture_.tilt.row(place.source, place.cell, on) * 2 * mixture_.tilt.bins];
  }

  /// Remembers a period that has been counted.
  void remember(Place place, bool on, double start, DrawnPeriod period) {
    open_.push_back({.place = place, .on = on, .start = start, .period = period});
  }
  /// Sets a run's offset, to room in `lengths` and `bins`.
  void make_room(Run& run);
  /// The same for a run, whose last period starts at `last_start`.
  void remember(Run run, double last_start);

  /// The path goes on beyond `time`, which is the end of the last block.
  void pass(double time);
  /// The path ends in the last block.
  void stop_at(Index stop);
  /// Each policy's log likelihood ratio, if it would have followed the path as far as `stop`.
  void weigh(Index stop, std::span<double> logs);

  std::vector<double> lengths;
  std::vector<std::uint16_t> bins;

 private:
  struct Open {
    Place place;
    bool on;
    double start;
    DrawnPeriod period;
  };

  void stop_standing(Index source, Index stop);

  PolicyMixture mixture_;
  Index policy_ = 0;
  std::vector<std::uint32_t> counts_;  // by row and column
  std::vector<Open> open_;
  std::vector<Run> runs_;  // of the last block, less the last period of each
  Index used_ = 0;         // of the runs' room
};

}  // namespace raretail
