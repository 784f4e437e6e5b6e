// Plans splitting, and says where it cannot be trusted.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ranges>
#include <utility>

#include "host/engine/estimation.hpp"
#include "host/methods/dpr/explore.hpp"
#include "host/methods/dpr/methods.hpp"
#include "host/methods/dpr/splitter.hpp"
#include "host/methods/network/methods.hpp"
#include "host/methods/packet/methods.hpp"
#include "host/methods/slotted/methods.hpp"
#include "host/model/laws.hpp"

namespace raretail::dpr {
namespace {

/// Whether `long-period` checks its levels. It does not check the bins of a distribution.
bool has_witness(Model const& model) {
  return slotted::covers_long_period(model) && !model.measure.binned();
}

/// Where there is reason to doubt splitting, it is trusted down to here.
constexpr double least_in_doubt = 1e-5;

/// Whether overflow may take several long periods at once, or one jump over many subsets.
/// Splitting then tends to come out too low, with nothing in its own scores to show it.
bool needs_a_witness(Model const& model) {
  double heavy = 0;
  for (SourceClass const& source : model.traffic.classes) {
    bool const jumps = source.batches || (source.periods && source.periods->are_bursts());
    if (jumps && !model.link().service) return true;
    if (!source.has_heavy_law()) continue;
    heavy += static_cast<double>(source.packets ? source.packets->count
                                                : source.periods.value_or(Periods{}).count);
  }
  return heavy >= 2 || (heavy > 0 && has_witness(model));
}

std::string too_deep(std::string_view reason) {
  return fmt::format("{}, splitting can come out far too low this deep", reason);
}

/// Why splitting on a path or a scheduler cannot be trusted at rare levels, if it cannot.
std::string doubt_on_network(Problem const& problem) {
  if (subsets_for(problem, {"network", "queue"}) != "network")
    return too_deep("with subsets that may not see where the event builds up");
  Model const& model = problem.model;
  auto const& bucket = model.traffic.flows[model.measure.flow.value_or(0)].bucket;
  if (model.measure.quantity == Quantity::delay && bucket && bucket->shapes)
    return too_deep("with subsets that do not see a shaper's tokens run out");
  for (SourceClass const& source : model.traffic.classes) {
    if (source.has_heavy_law()) return too_deep("with heavy tails");
  }
  return {};
}

/// Each level's estimate by long-period sampling, or 0 if unreliable, and its standard error.
Tuning::Numbers witnesses(Problem const& problem) {
  Tuning::Numbers& kept = problem.tuning.entry("witnesses");
  if (kept.size() == 2 * problem.levels.size()) return kept;
  Problem other = problem;
  other.tuning = {};
  other.goal.seed = ~problem.goal.seed;
  other.goal.rel_error = std::clamp(problem.goal.precision(), 0.03, 0.07);
  other.goal.replications.reset();
  other.goal.announce = {};  // a check is no reason to begin again on a GPU
  Estimation check(slotted::plan_long_period(other), other);
  bool whole = true;
  // A check must not take the time of the estimate that it is to check.
  while (whole && check.advance()) whole = check.work_left() == 0 || !other.goal.clock.half_gone();
  Tuning::Numbers numbers;
  for (LevelResult const& level : check.results())
    numbers.insert(numbers.end(), {level.reliable ? level.estimate : 0, level.std_error});
  if (whole) kept = numbers;
  return numbers;
}

void add_witnesses(Problem const& problem, Plan& plan) {
  Tuning::Numbers const found =
      has_witness(problem.model) ? witnesses(problem) : Tuning::Numbers(2 * plan.levels.size());
  for (std::size_t i = 0; i < plan.levels.size(); ++i) {
    if (double const estimate = found[2 * i]; estimate > 0) {
      plan.levels[i].witness = {
          .estimate = estimate,
          .std_error = found[2 * i + 1],
          .doubt = fmt::format("long-period sampling gives {:.3g}, and splitting tends to miss "
                               "rare long periods and large jumps",
                               estimate)};
    } else {
      plan.levels[i].depth = {.estimate = least_in_doubt,
                              .doubt = too_deep("with heavy tails or large jumps")};
    }
  }
}

/// What turns an output into its probability.
double scale_of(Model const& model) {
  return model.measure.quantity == Quantity::loss ? 1 / model.offered_work() : 1;
}

Exploration explored(Problem const& problem, System const& system, double scale) {
  // The factors, and then the steps.
  Tuning::Numbers& kept = problem.tuning.entry("factors");
  if (kept.size() == system.thresholds.size() + 2)
    return {.factors = {kept.begin(), kept.end() - 1}, .steps = kept.back()};
  Exploration found = explore(problem, system, scale);
  // A resumed run may have the time to do better.
  if (found.whole) {
    kept = found.factors;
    kept.push_back(found.steps);
  }
  return found;
}

Exploration factors_for(Problem const& problem, System const& system) {
  Fields const settings = problem.model.settings();
  if (!settings.has("factors")) return explored(problem, system, scale_of(problem.model));
  auto factors = settings.numbers("factors", Range::from(1));
  if (factors.empty() || factors[0] != 1 || !std::ranges::is_sorted(factors) ||
      factors.size() > system.thresholds.size() + 1) {
    settings.fail("factors", "the factors must rise from 1, with no more than one for each subset",
                  fmt::format("There are {} subsets; the last factor serves the rest.",
                              system.thresholds.size() + 1));
  }
  factors.resize(system.thresholds.size() + 1, factors.back());
  return {.factors = factors, .steps = system.steps * static_cast<double>(factors.size())};
}

/// A small sample of skewed scores understates their error. Long tails skew them most, and a
/// network more than one queue.
Index least_runs(Model const& model, double work) {
  for (SourceClass const& source : model.traffic.classes) {
    if (std::ranges::any_of(source.laws | std::views::values, has_long_tail)) return 512;
  }
  return model.is_network() ? static_cast<Index>(std::clamp(3e9 / work, 64.0, 256.0)) : 64;
}

void add_system(Problem const& problem, double value, Plan& plan) {
  bool const packets = problem.model.link().service.has_value();
  auto* const in_slots = problem.model.is_network() ? network_system : slotted_system;
  System const system = (packets ? packet_system : in_slots)(problem, value);
  Exploration const found = factors_for(problem, system);
  double const work = found.steps * system.step_work + 2000;
  double const most_steps =
      problem.tuning.number("most steps", [&] { return most_steps_of(system); });
  LevelPlan::Term term = plan.add({.sampler = std::make_unique<Splitter>(
                                       system, found.factors, most_steps, false, problem.threads),
                                   .work = work,
                                   .chunk = chunk_for(work, 1),
                                   .least = least_runs(problem.model, work)});
  auto distinct = found.factors;
  auto const subsets =
      static_cast<double>(std::ranges::unique(distinct).begin() - distinct.begin());
  for (; term.output < system.outputs; ++term.output) {
    LevelPlan level = averaged_level(problem, term, system.warm_up, system.window);
    level.kind = ScoreKind::weighted;
    level.scale = scale_of(problem.model);
    level.alarm = {.term = {.part = term.part, .output = system.outputs + Splitter::abandoned},
                   .doubt = "a run split into more trajectories than could be followed"};
    level.details.insert(level.details.end(),
                         {{.name = "subset_function", .value = system.subsets},
                          {.name = "subsets", .value = subsets},
                          {.name = "largest_factor", .value = found.factors.back()}});
    level.advice = has_witness(problem.model) ? "use --method long-period" : "allow more time";
    if (packets) packet::scale_by_offered(problem, packet::Run(problem, value, 4), level);
    doubt_if_unsettled(problem, system.settling, level);
    plan.levels.push_back(std::move(level));
  }
}

}  // namespace

bool covers(Model const& model) {
  if (model.link().service) return packet::covers_splitting(model);
  if (!model.traffic.has_only(&SourceClass::redraws)) return false;
  if (!model.is_network()) return slotted::covers_plain(model);
  return model.measure.sampling != Sampling::passive && !network::is_ratio(model) &&
         std::ranges::none_of(model.traffic.flows,
                              [](Flow const& flow) { return flow.packet.has_value(); });
}

double forecast(Problem const& problem) {
  if (problem.model.is_network()) return infinity;
  if (problem.subsets || problem.model.settings().has("subsets")) return 0;  // it was asked for
  return slotted::covers_long_period(problem.model) || problem.model.measure.binned() ? infinity
                                                                                      : 1e9;
}

Plan plan(Problem const& problem) {
  Plan plan{.on_cpu = true};
  // Each buffer size is a queue of its own. Other levels share one.
  bool const loss = problem.model.measure.quantity == Quantity::loss;
  for (double const value : loss ? problem.levels : std::vector{std::ranges::max(problem.levels)})
    add_system(problem, value, plan);
  bool const network = problem.model.is_network();
  if (!network && needs_a_witness(problem.model)) add_witnesses(problem, plan);
  std::string const doubt =
      network ? doubt_on_network(problem) : packet::doubt_of_splitting(problem.model);
  for (LevelPlan& level : plan.levels) {
    if (doubt.empty()) break;
    level.depth = {.estimate = least_in_doubt, .doubt = doubt};
    level.advice = "use --method auto";
  }
  return plan;
}

}  // namespace raretail::dpr
