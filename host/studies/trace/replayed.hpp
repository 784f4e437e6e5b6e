// What a trace's own slots need, and what they rule out.
#pragma once

#include <optional>
#include <span>

#include "host/model/model.hpp"

namespace raretail {

using Work = std::span<double const>;

/// A posed question's link and measure at a capacity, with traffic that only stands in.
Model queue_of(Scenario const& question, double capacity);

/// The least capacity at which the work meets the target at a posed question's highest level, to a
/// share `precision` and never below it. Empty if the measure has no replay.
std::optional<double> needed_capacity(Work work, Scenario const& question, double target,
                                      double precision = 1e-7);

/// Likewise the least level, at the queue's own capacity.
std::optional<double> needed_level(Work work, Model const& queue, double target);

/// The long-run values of a measure that could have given a trace's replay.
struct Plausible {
  double low = 0;
  double high = 1;
};

/// `replayed` is the measure on the whole of the work.
Plausible plausible(Work work, Model const& queue, double level, double replayed);

}  // namespace raretail
