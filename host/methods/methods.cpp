#include "host/methods/methods.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/engine/witness.hpp"
#include "host/methods/aggregation/methods.hpp"
#include "host/methods/batch/exact.hpp"
#include "host/methods/copula/methods.hpp"
#include "host/methods/dpr/methods.hpp"
#include "host/methods/gaussian/methods.hpp"
#include "host/methods/network/methods.hpp"
#include "host/methods/packet/methods.hpp"
#include "host/methods/seldom/causes.hpp"
#include "host/methods/slotted/methods.hpp"
#include "host/methods/tilt/methods.hpp"
#include "host/support/deadline.hpp"
#include "raretail/error.hpp"

namespace raretail {
namespace {

double at_once(Problem const& /*problem*/) {
  return -1;
}

double last_resort(Problem const& /*problem*/) {
  return 1e30;
}

double never(Problem const& /*problem*/) {
  return infinity;
}

/// Where tilt has listed the ways to the event, they tell what a plain run would take.
template <double (*Otherwise)(Problem const&)>
double by_the_ways(Problem const& problem) {
  return tilt::is_candidate(problem.model) ? tilt::plain_work(problem) : Otherwise(problem);
}

double forecast_long_period(Problem const& problem) {
  return tilt::is_candidate(problem.model) ? infinity : slotted::forecast_long_period(problem);
}

Plan plan_long_period(Problem const& problem) {
  Plan plan = slotted::plan_long_period(problem);
  auto const fault = slotted::misfit_of_long_period(problem.model);
  if (!fault.empty() && tilt::covers(problem.model))
    add_witnesses(problem, {.plan = tilt::plan, .method = "tilt", .fault = fault}, plan);
  return plan;
}

/// Splitting can miss a way that these two draw on purpose, so beside them it has to be asked for.
double forecast_dpr(Problem const& problem) {
  double const own = dpr::forecast(problem);
  bool const bettered = tilt::is_candidate(problem.model) || packet::covers_longest(problem.model);
  return own > 0 && bettered ? infinity : own;
}

bool covers_unsigned_network(Model const& model) {
  return network::covers_plain(model) && !tilt::covers_plain(model);
}

std::vector<Method> const& all_methods() {
  static Names const aggregates = {"ton", "toff",   "ron",     "er",
                                   "gap", "solver", "warm_up", "window"};
  static std::vector<Method> const table = {
      {"plain",
       {"paths"},
       gaussian::covers,
       gaussian::forecast_plain,
       gaussian::plan_plain,
       false,
       2},
      {"twist",
       {"paths", "twist"},
       gaussian::covers,
       gaussian::forecast_twist,
       gaussian::plan_twist,
       false,
       3},
      {"mixture",
       {"paths", "grid"},
       gaussian::covers,
       gaussian::forecast_mixture,
       gaussian::plan_mixture,
       false,
       3},
      {"mixture", {}, copula::covers, copula::forecast_mixture, copula::plan_mixture, false, 2},
      {"twist", {}, copula::covers, never, copula::plan_twist, false, 2},
      {"plain",
       {"paths", "warm_up", "window"},
       slotted::covers_plain,
       by_the_ways<slotted::forecast_plain>,
       slotted::plan_plain},
      {"long-period",
       {"paths"},
       slotted::covers_long_period,
       forecast_long_period,
       plan_long_period,
       false,
       4},
      {"plain",
       {"warm_up", "window"},
       packet::covers_plain,
       packet::forecast_plain,
       packet::plan_plain},
      {"exact", {}, packet::covers_exact, at_once, packet::plan_exact},
      {"exact",
       {},
       packet::covers_departures,
       packet::forecast_departures,
       packet::plan_departures},
      {"twist", {}, packet::covers_twist, packet::forecast_twist, packet::plan_twist},
      {"twist", {}, packet::covers_passage, packet::forecast_passage, packet::plan_passage},
      {"mixture", {}, packet::covers_ladder, packet::forecast_ladder, packet::plan_ladder},
      {"mixture", {}, packet::covers_longest, packet::forecast_longest, packet::plan_longest},
      {"dpr",
       {"subsets", "step", "thresholds", "factors", "warm_up", "window"},
       dpr::covers,
       forecast_dpr,
       dpr::plan,
       false,
       2},
      {"exact", {}, slotted::covers_replay, at_once, slotted::plan_replay},
      {"exact", {}, batch::covers_exact, at_once, batch::plan_exact},
      {"plain",
       {"warm_up", "window"},
       covers_unsigned_network,
       by_the_ways<last_resort>,
       network::plan_plain},
      {"plain", {}, tilt::covers_plain, last_resort, tilt::plan_plain},
      {"tilt", {}, tilt::covers, tilt::forecast, tilt::plan, false, 5},
      {"ta", aggregates, aggregation::covers, nullptr, aggregation::plan_ta, true},
      {"eta", aggregates, aggregation::covers, nullptr, aggregation::plan_eta, true},
      {"eta-fitted",
       {"pilot", "solver", "warm_up", "window"},
       aggregation::covers,
       nullptr,
       aggregation::plan_fitted,
       true,
       2},
  };
  return table;
}

void add_once(Names& names, std::string_view name) {
  if (std::ranges::find(names, name) == names.end()) names.push_back(name);
}

}  // namespace

Plan plan_by(Method const& method, Problem const& problem) {
  Abandonable const scope;
  abandon_if_overdue();
  Problem own = problem;
  own.tuning = problem.tuning.within(fmt::format("{} r{}", method.name, method.revision));
  Plan plan = method.plan(own);
  plan.revisions.insert(plan.revisions.begin(), method.revision);
  return plan;
}

std::vector<Unseen> unseen_by(Method const& method, Problem const& problem, Plan const& plan) {
  std::vector<Unseen> unseen;
  for (std::size_t i = 0; i < plan.levels.size(); ++i) {
    unseen.push_back(seldom::unseen_by(method.name, problem.model, problem.levels[i],
                                       plan.levels[i].details, problem.goal.precision()));
  }
  return unseen;
}

Estimation estimation_of(Method const& method, Problem const& problem, Plan plan) {
  Estimation estimation(std::move(plan), problem);
  Abandonable const scope;
  estimation.allow_for(unseen_by(method, problem, estimation.ledger().plan));
  return estimation;
}

std::vector<Method const*> methods_for(Model const& model) {
  Names keys = {"name"};
  std::vector<Method const*> covering;
  for (Method const& method : all_methods()) {
    for (std::string_view const key : method.settings) add_once(keys, key);
    if (method.covers(model)) covering.push_back(&method);
  }
  model.settings().allow(keys);
  if (covering.empty()) {
    throw InputError(model.name(), "no method can estimate this measure of this model",
                     "docs/methods.md lists what each method covers.");
  }
  return covering;
}

Method const& method_named(std::string const& name, Model const& model) {
  Names known = {"auto"};
  for (Method const& method : all_methods()) add_once(known, method.name);
  require_choice("--method", name, known);
  Names suitable = {"auto"};
  for (Method const* method : methods_for(model)) {
    if (method->name == name) return *method;
    add_once(suitable, method->name);
  }
  throw InputError(
      "--method " + name, "it does not apply to this traffic, link and measure",
      fmt::format("Use {}; docs/methods.md lists what each covers.", listed(suitable)));
}

std::vector<std::pair<double, Method const*>> ranked_methods(Problem const& problem) {
  Abandonable const scope;
  abandon_if_overdue();
  std::vector<std::pair<double, Method const*>> candidates;
  for (Method const* method : methods_for(problem.model)) {
    if (!method->approximates) candidates.emplace_back(method->forecast(problem), method);
  }
  std::ranges::sort(candidates);  // ties go by the order of the table
  return candidates;
}

std::pair<Method const*, Estimation> cheapest_method(Problem const& problem) {
  auto const candidates = ranked_methods(problem);
  auto const planned = [&](Method const* method) {
    return std::pair(method, estimation_of(*method, problem, plan_by(*method, problem)));
  };
  auto best = planned(candidates.front().second);
  best.second.advance();
  // With a fixed number of replications, work is not what is being saved.
  for (std::size_t i = 1; problem.goal.rel_error && i < candidates.size(); ++i) {
    if (candidates[i].first >= best.second.work_left() || problem.goal.clock.left() <= 0) break;
    try {
      auto other = planned(candidates[i].second);
      // A forecast can be far too low, and a first round may then outlast the whole of the best.
      if (other.second.work_left() >= 2 * best.second.work_left()) continue;
      other.second.advance();
      // A round that was interrupted before it began seems to leave little work.
      if (other.second.has_begun() && other.second.work_left() < best.second.work_left())
        best = std::move(other);
    } catch (Interrupted const&) {
      break;
    }
  }
  return best;
}

}  // namespace raretail
