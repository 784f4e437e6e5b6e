// A planner's questions: more traffic, the trade of capacity for buffer, and how far to trust a
// fit. How long a link lasts is size() with Target::find = "time".
#pragma once

#include "raretail/size.hpp"

namespace raretail {

/// The trace with every slot's work multiplied by `factor`. A scenario, or a question asked of a
/// trace, does the same with its key `scale`.
Trace scaled(Trace trace, double factor);

/// Target::growth from text such as "30%/year" or "2%/month".
double parse_growth(std::string const& text);

/// The time that the run's link takes to send a queue of `level` bytes. Empty if the run's levels
/// are not bytes.
std::optional<double> drain_seconds(Result const& run, double level);

struct CurvePoint {
  double buffer = 0;  ///< as LevelResult::level, at the capacity found
  Sizing capacity;
};

/// The capacity that meets one target, at each of several buffers.
struct CapacityCurve {
  double target = 0;
  std::vector<CurvePoint> points;    ///< from the smallest buffer
  std::vector<std::string> summary;  ///< as Result::summary, for what all the points share
  double seconds = 0;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;  ///< as Sizing::notes
};

/// The buffers are the measure's levels, or else the link's buffer, which may be a list here. One
/// alone is the middle of a range, and without any the range suits the traffic. A time limit covers
/// the whole curve.
CapacityCurve capacity_curve(Scenario const& scenario, double target, Options const& options = {});
/// The trace is fitted once.
CapacityCurve capacity_curve(Trace const& trace, Scenario const& question, double target,
                             Options const& options = {}, std::string const& model = "auto",
                             std::string const& tail = "exponential");

struct Backtesting {
  double split = 0.25;  ///< the share of the trace that is fitted
  /// Probabilities. Empty means the powers of ten that the rest of the trace can resolve.
  std::vector<double> targets{};
};

/// One question, answered from the start of a trace and judged on the rest. Capacities are in work
/// a slot.
struct BacktestCase {
  double target = 0;
  double buffer = 0;  ///< as LevelResult::level, at the capacity needed
  double needed = 0;  ///< the least capacity at which the rest meets the target
  double predicted = 0;
  std::vector<double> prediction_interval;
  double replay = 0;    ///< the least capacity at which the start meets it, as a baseline
  double achieved = 0;  ///< the rest's probability at the predicted capacity
  bool held = false;    ///< whether the interval contains what was needed
  bool reliable = false;
};

/// How one way of predicting did over all the cases.
struct BacktestScore {
  double typical_factor = 0;  ///< the median factor between predicted and needed, either way
  double worst_factor = 0;
  double short_share = 0;  ///< of cases with less than 0.9 of what was needed
};

struct Backtest {
  std::string trace;  ///< what was read
  std::string model;
  std::string quantity;
  std::string unit;            ///< of the buffers, as Result::level_unit
  std::optional<double> slot;  ///< seconds
  std::int64_t fitted_slots = 0;
  std::int64_t judged_slots = 0;
  double fitted_mean = 0;  ///< work a slot
  double judged_mean = 0;

  std::vector<BacktestCase> cases;
  BacktestScore predicted;
  BacktestScore replay;
  double held_share = 0;
  /// "estimate" if the estimates came true, "generous" if they were more than enough, "interval" if
  /// only the tops of the intervals were enough, and "neither" otherwise.
  std::string trust;
  std::string verdict;  ///< the same in plain words
  double seconds = 0;
  std::vector<std::string> warnings;
};

/// Fits the start of the trace, and replays the rest to see what it really needed. The question
/// may give the quantity, and buffers or levels. A time limit covers all the cases.
Backtest backtest(Trace const& trace, Scenario const& question = {},
                  Backtesting const& backtesting = {}, Options const& options = {},
                  std::string const& model = "auto", std::string const& tail = "exponential");

}  // namespace raretail
