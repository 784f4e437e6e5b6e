// The smallest buffer or capacity that meets a target.
#pragma once

#include "raretail/fit.hpp"

namespace raretail {

struct Target {
  double probability = 1e-9;
  std::string find = "buffer";  ///< or capacity, or time
  double growth = 0;            ///< of the traffic in a year, to find a time: 0.3 is 30%
};

struct Sizing {
  /// An error of 2% in the probability is usually well under 1% in the size.
  static constexpr double default_rel_error = 0.02;

  Target target;
  double value = 0;  ///< in the scenario's units: work, work a slot, or years
  double ci_low = 0;
  double ci_high = 0;
  bool reliable = false;
  std::string unit;            ///< as Result::level_unit
  std::optional<double> slot;  ///< seconds
  /// For a trace, the values at the two ends of H's interval.
  std::vector<double> across_hurst;

  std::vector<double> tried;  ///< each with its probability; for a time, scales of the traffic
  std::vector<double> probabilities;
  double seconds = 0;
  Result check;  ///< a run at the value found
  std::vector<std::string> warnings;

  /// The rest is for a trace. This is the value that the trace itself needs.
  std::optional<double> replay{};
  /// Low and high, meant to hold for the same link's later traffic nine times in ten. `ci_low` and
  /// `ci_high` are the Monte Carlo error alone.
  std::vector<double> prediction_interval{};
  /// The value if the tail beyond the trace's largest slots is heavy.
  std::optional<double> heavy_tail{};
  /// In plain words: where the data end and assumption begins.
  std::vector<std::string> notes{};

  /// For a time: the factor by which today's traffic can grow, and its prediction interval if it
  /// is a trace's. A time is in years. It is 0 if the link is already too small, and infinite if
  /// it never will be.
  std::optional<double> headroom{};
  std::vector<double> headroom_interval{};
};

/// A time limit covers the whole search. For a capacity or a time, the measure's highest level
/// counts.
Sizing size(Scenario const& scenario, Target const& target, Options const& options = {});
Sizing size(Trace const& trace, Scenario const& question, Target const& target,
            Options const& options = {}, std::string const& model = "auto",
            std::string const& tail = "exponential");

}  // namespace raretail
