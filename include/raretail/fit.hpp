// From measured traffic to a model, and to an answer.
#pragma once

#include "raretail/analysis.hpp"
#include "raretail/options.hpp"
#include "raretail/result.hpp"

namespace raretail {

struct Candidate {
  std::string model;  ///< fgn, farima, poisson-bursts, onoff or copula
  /// The typical factor between its queue and the trace's replay. Empty if it was not judged.
  std::optional<double> factor;
  std::string note;              ///< its parameters, or why it does not fit
  std::vector<double> shares{};  ///< of its slots above each of the fit's levels
};

struct Fit {
  std::string trace;  ///< what was read
  std::string model;
  Interval hurst;
  Scenario scenario;
  /// The same model fitted with H at the two ends of its interval.
  std::vector<Scenario> extremes;
  std::vector<Candidate> candidates;
  /// The queue lengths at which they were judged, and the share of the trace's slots above each.
  std::vector<double> levels;
  std::vector<double> replay;
  std::vector<std::string> warnings;
};

/// `question` is a scenario with no source. A capacity and levels that it lacks are chosen so that
/// the trace's queue is busy. `model` is "auto" or the name of a candidate. `tail` is what a
/// copula assumes beyond the largest slots seen: "exponential" or "heavy".
Fit fit(Trace const& trace, Scenario const& question = {}, std::string const& model = "auto",
        std::string const& tail = "exponential");

/// Answers `question` with the fitted model. Each level also gets the trace's own replay, and the
/// answers at the ends of H's interval.
Result run(Trace const& trace, Scenario const& question, Options const& options = {},
           std::string const& model = "auto", std::string const& tail = "exponential");

/// The same for each point of the question's Scenario::sweep().
std::vector<Result> run_sweep(Trace const& trace, Scenario const& question,
                              std::vector<Setting> const& axes, Options const& options = {},
                              std::string const& model = "auto",
                              std::string const& tail = "exponential");

}  // namespace raretail
