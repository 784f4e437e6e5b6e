// Questions asked of a trace.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/engine/plan.hpp"
#include "host/methods/replay.hpp"
#include "host/model/document.hpp"
#include "host/studies/estimate.hpp"
#include "host/studies/jobs.hpp"
#include "host/studies/seat.hpp"
#include "host/studies/sweep.hpp"
#include "raretail/size.hpp"

namespace raretail {
namespace {

/// H usually moves an answer by far more than this.
constexpr double extremes_rel_error = 0.1;

/// For the runs at the ends of H's interval, which share what time is left.
Options looser(Options options, Stopwatch const& clock) {
  if (!options.replications) {
    if (!options.rel_error && !options.time_limit) options.time_limit = Options::default_time_limit;
    options.rel_error = std::max(options.rel_error.value_or(0), extremes_rel_error);
  }
  if (options.time_limit)
    options.time_limit = std::max((*options.time_limit - clock.seconds()) / 4, 1e-3);
  options.checkpoint.clear();
  return options;
}

void add_fit(Fit const& fit, Result& result) {
  std::string others;
  for (Candidate const& candidate : fit.candidates) {
    if (!candidate.factor) continue;
    others +=
        fmt::format("{}{} {:.2f}", others.empty() ? "" : ", ", candidate.model, *candidate.factor);
  }
  result.summary.insert(result.summary.begin(),
                        {"Trace: " + fit.trace,
                         fmt::format("Fit: {}, H from {:.3f} to {:.3f}; factors off the replay: {}",
                                     fit.model, fit.hurst.ci_low, fit.hurst.ci_high, others)});
  result.details.insert(
      result.details.end(),
      {{.name = "model", .value = fit.model},
       {.name = "hurst", .value = fit.hurst.estimate},
       {.name = "hurst_interval", .value = std::vector{fit.hurst.ci_low, fit.hurst.ci_high}}});
}

}  // namespace

Result run(Trace const& trace, Scenario const& question, Options const& options,
           std::string const& model, std::string const& tail) {
  Stopwatch const clock = own_clock(infinity, {});
  Fit const fitted = fit(trace, question, model, tail);
  Model const checked = read_model(resolved(fitted.scenario));
  Result result;
  std::vector<Result> others(fitted.extremes.size());
  std::vector<Job> jobs = {[&](Options const& own) {
    result = estimate(checked, own);
    return result.backend;
  }};
  for (std::size_t end = 0; end < others.size(); ++end) {
    jobs.emplace_back([&, end](Options const& own) {
      others[end] = estimate(read_model(resolved(fitted.extremes[end])), looser(own, clock));
      return others[end].backend;
    });
  }
  run_jobs(jobs, options, options.time_limit ? FirstJob::runs_alone : FirstJob::counts_all_time);
  auto const work = work_of(trace);
  for (LevelResult& level : result.results) level.replay = replay(work, checked, level.level);
  for (std::size_t end = 0; end < others.size(); ++end) {
    Result const& other = others[end];
    for (std::size_t i = 0; i < std::min(result.results.size(), other.results.size()); ++i) {
      if (!other.results[i].reliable) continue;
      result.results[i].details.push_back({.name = end == 0 ? "at_hurst_low" : "at_hurst_high",
                                           .value = other.results[i].estimate});
    }
  }
  add_fit(fitted, result);
  result.warnings.insert(result.warnings.begin(), fitted.warnings.begin(), fitted.warnings.end());
  result.seconds = clock.seconds();
  return result;
}

std::vector<Result> run_sweep(Trace const& trace, Scenario const& question,
                              std::vector<Setting> const& axes, Options const& options,
                              std::string const& model, std::string const& tail) {
  return run_points(
      question, question.sweep(axes), options,
      [&](Scenario const& one, Options const& own) { return run(trace, one, own, model, tail); });
}

Sizing size(Trace const& trace, Scenario const& question, Target const& target,
            Options const& options, std::string const& model, std::string const& tail) {
  Stopwatch const clock;
  Fit const fitted = fit(trace, question, model, tail);
  Sizing sizing;
  std::vector<Sizing> others(fitted.extremes.size());
  std::vector<Job> jobs = {[&](Options const& own) {
    sizing = size(fitted.scenario, target, own);
    return sizing.check.backend;
  }};
  for (std::size_t end = 0; end < others.size(); ++end) {
    jobs.emplace_back([&, end](Options const& own) {
      others[end] = size(fitted.extremes[end], target, looser(own, clock));
      return others[end].check.backend;
    });
  }
  run_jobs(jobs, options, FirstJob::runs_alone);
  for (Sizing const& other : others) {
    if (other.reliable) sizing.across_hurst.push_back(other.value);
  }
  if (sizing.across_hurst.size() < 2) sizing.across_hurst.clear();
  add_fit(fitted, sizing.check);
  sizing.warnings.insert(sizing.warnings.begin(), fitted.warnings.begin(), fitted.warnings.end());
  sizing.seconds = clock.seconds();
  return sizing;
}

}  // namespace raretail
