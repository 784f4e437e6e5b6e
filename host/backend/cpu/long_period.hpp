// Long-period sampling on the CPU, in one pass.
#pragma once

#include <memory>
#include <vector>

#include "host/backend/cpu/bulk_draws.hpp"
#include "host/backend/cpu/period_counts.hpp"
#include "host/backend/cpu/period_guides.hpp"
#include "kernels/scores/long_period.hpp"

namespace raretail {

/// Copies share their guides.
class LongPeriodWalker {
 public:
  explicit LongPeriodWalker(LongPeriodParams const& params);

  /// LongPeriodView::run_together(), with the same scores to within rounding.
  void run(Turn const& turn);

 private:
  using Place = PeriodCounts::Place;

  struct Passage {
    double value = 0;
    double slots = 0;  // that were simulated
    double sum = 0;    // of the densities
  };

  Passage pass(double height, BulkDraws& draws, Turn const& turn);
  Index settle(BulkDraws& draws, Turn const& turn, Outcome& outcome);
  void start(BulkDraws& draws, Workspace state);
  void advance(OnOff const& source, ClassState state, Place place, BulkDraws& draws, Block block);
  void advance(Bursts const& source, ClassState state, Place place, BulkDraws& draws, Block block);

  LongPeriodView view_;
  std::shared_ptr<PeriodGuides const> guides_;
  PeriodCounts counts_;
  Index chosen_ = 0;
  std::vector<double> slots_;
  std::vector<double> logs_;  // of each policy's likelihood ratio, and then its density
};

}  // namespace raretail
