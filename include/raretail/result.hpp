// What a run returns. docs/results.md describes each field.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "raretail/scenario.hpp"

namespace raretail {

/// A figure that only some methods have, such as a twist or a horizon.
struct Detail {
  std::string name;
  std::variant<double, std::string, std::vector<double>> value;
};

struct LevelResult {
  double level = 0;
  double estimate = 0;
  double std_error = 0;
  double ci_low = 0;  ///< of the 95% interval
  double ci_high = 0;
  bool reliable = false;
  std::string note;  ///< why it is unreliable, or exact
  std::int64_t replications = 0;
  std::int64_t hits = 0;

  std::optional<double> lower_bound;
  std::optional<double> asymptote;
  std::optional<double> replay;  ///< the same measure on the trace itself

  /// Against plain Monte Carlo, from compare(). They are derived where that saw too few hits.
  std::optional<double> acceleration;
  std::optional<double> variance_ratio;
  bool derived = false;

  std::vector<Detail> details;

  /// What merge() needs: the relative variance of the variance, the relative error that more
  /// replications cannot reduce, and a doubt that they cannot remove.
  double variance_of_variance = 0;
  double systematic_error = 0;
  std::string doubt;

  /// For a trace: low and high, meant to hold for the same link's later traffic nine times in ten.
  std::vector<double> prediction_interval{};
  /// For a trace: the estimate if the tail beyond its largest slots is heavy.
  std::optional<double> heavy_tail{};
};

struct Result {
  std::string method;
  std::string backend;
  std::string hardware;  ///< such as "2 threads, AVX2"
  std::uint64_t seed = 0;
  std::int64_t replications = 0;  ///< the most that any level took
  double seconds = 0;
  double load = 0;
  std::string stopped_by;  ///< rel-error, replications, time-limit, interrupt, exact or merged
  std::vector<std::string> warnings;
  std::vector<LevelResult> results;

  std::string quantity;
  std::string level_unit;            ///< bytes, slots, packets, time, or empty for plain work
  std::vector<std::string> summary;  ///< the trace, traffic, link and measure, a line each
  std::vector<Detail> details;
  std::vector<Setting> settings;     ///< this run's point of a sweep
  Scenario scenario;                 ///< resolved, so that it can be run again
  bool approximation = false;        ///< the method solved a simpler model in its place
  std::vector<std::uint64_t> seeds;  ///< of the runs that were merged
  /// Of the scenario and the content of its data files. It is empty if the run was stored without.
  std::string fingerprint;
  /// For a trace, in plain words: where its data end and assumption begins.
  std::vector<std::string> notes{};
};

}  // namespace raretail
