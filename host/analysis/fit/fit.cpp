#include "raretail/fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/analysis/fit/candidates.hpp"
#include "host/analysis/fit/judge.hpp"
#include "host/model/document.hpp"
#include "host/support/regression.hpp"
#include "raretail/error.hpp"

namespace raretail {
namespace {

/// One trace of long-range dependent traffic often misses its own model by this factor, so a model
/// must be closer than that to the replay to displace FGN, the simplest.
constexpr double tie = 1.5;
constexpr double poor_factor = 3;

std::optional<double> capacity_in(Value root, std::optional<double> slot) {
  Value const& link = *measured_link(root).table;
  if (link.find("capacity") == nullptr) return {};
  if (auto const* text = link.find("capacity")->as<std::string>();
      text != nullptr && !slot && !to_number(*text)) {
    throw InputError(link.find("capacity")->place,
                     "the capacity has a unit, but the trace does not say how long a slot is",
                     "Add --slot, as in --slot 10ms, or give the capacity in work a slot.");
  }
  return Fields(link, "link", slot).number("capacity", Range::above(0), Dimension::rate);
}

double rounded(double value) {
  return to_number(fmt::format("{:.3g}", value)).value_or(value);
}

/// Completes the question so that it can be run. A buffer alone is taken as the level.
void complete(Value& root, Judge const& judge) {
  Value measure = root.find("measure") != nullptr ? root["measure"] : Value{};
  Value& link = *measured_link(root).table;
  if (link.find("capacity") == nullptr) {
    link["capacity"].data =
        std::max(to_number(fmt::format("{:.6g}", judge.capacity())).value_or(0), 1e-9);
  }
  if (measure.find("quantity") == nullptr) measure["quantity"].data = "overflow";
  if (measure.find("levels") == nullptr && link.find("buffer") != nullptr) {
    measure["levels"] = link["buffer"];
    link.erase("buffer");
  }
  double const top = std::max(judge.levels().back(), judge.capacity() / 10);
  if (measure.find("levels") == nullptr)
    measure["levels"] = list_of(std::vector{rounded(top / 4), rounded(top), rounded(4 * top)});
  root["measure"] = std::move(measure);
}

void choose(Findings const& findings, Fit& fit) {
  auto const factor = [](Candidate const& candidate) {
    return candidate.factor.value_or(infinity);
  };
  auto ranked = fit.candidates;
  // Where the spectrum rules FGN out, a lucky match of the queue does not bring it back.
  if (findings.needs_short_range()) ranked.erase(ranked.begin());
  std::ranges::sort(ranked, {}, factor);
  bool const keep_fgn =
      !findings.needs_short_range() && factor(fit.candidates[0]) <= tie * factor(ranked[0]);
  fit.model = keep_fgn ? fit.candidates[0].model : ranked[0].model;
  // A rival matters if it is closer than FGN, or has a heavier tail than the model chosen.
  auto const is_gaussian = [](std::string const& model) { return model.starts_with('f'); };
  for (Candidate const& rival : ranked) {
    bool const heavier = is_gaussian(fit.model) && !is_gaussian(rival.model) &&
                         factor(rival) <= tie * factor(ranked[0]);
    if (rival.model == fit.model || (!heavier && rival.model != ranked[0].model)) continue;
    fit.warnings.push_back(
        fmt::format("{0} matches the replay about as well as {1}, and may differ widely beyond the "
                    "trace; --model {0} shows how",
                    rival.model, fit.model));
    return;
  }
}

}  // namespace

Fit fit(Trace const& trace, Scenario const& question, std::string const& model,
        std::string const& tail) {
  require_choice("--tail", tail, {"exponential", "heavy"});
  require_choice("--model", model, {"auto", "fgn", "farima", "poisson-bursts", "onoff"});
  if (auto const obstacle = unfit_for_analysis(trace.values, trace.name)) {
    throw InputError(trace.name, "the series is " + *obstacle,
                     "Check the column, or use a shorter --slot or a longer trace.");
  }
  Scenario::Document document{.folder = question.document().folder};
  document.root.place = trace.name;
  document.root["format"].data = stored_format;
  if (trace.slot) document.root["slot"].data = *trace.slot;
  for (auto const& [key, value] : std::get<Value::Table>(question.document().root.data))
    document.root[key] = value;
  auto const work = work_of(trace);
  Findings const findings(trace);
  Judge const judge(work, capacity_in(document.root, trace.slot));
  complete(document.root, judge);
  auto const scenario_of = [&](Family const& family, double hurst) {
    document.root["source"].data = Value::List{family.source(std::clamp(hurst, 0.01, 0.99))};
    return Scenario(document);
  };

  Fit fit{.trace = describe(trace),
          .model = model,
          .levels = judge.levels(),
          .replay = judge.shares(),
          .warnings = trace.warnings};
  fit.warnings.insert(fit.warnings.end(), findings.warnings.begin(), findings.warnings.end());
  auto const families = families_for(work, findings);
  for (Family const& family : families) {
    Candidate& candidate =
        fit.candidates.emplace_back(Candidate{.model = family.name, .note = family.obstacle});
    if (model != "auto" && model != family.name) candidate.note = "not asked for";
    if (!candidate.note.empty()) continue;
    Scenario const scenario = scenario_of(family, family.hurst.estimate);
    candidate.note = read_sources(scenario, 1).traffic.flows.front().description;
    candidate.shares = judge.shares_of(scenario);
    candidate.factor = judge.factor(candidate.shares);
  }
  if (model == "auto") choose(findings, fit);
  auto const chosen = std::ranges::find(families, fit.model, &Family::name);
  if (!chosen->obstacle.empty())
    throw InputError("--model " + model, chosen->obstacle, "Use --model fgn or farima.");
  fit.hurst = chosen->hurst;
  fit.scenario = scenario_of(*chosen, fit.hurst.estimate);
  fit.extremes = {scenario_of(*chosen, fit.hurst.ci_low), scenario_of(*chosen, fit.hurst.ci_high)};
  if (double const factor = fit.candidates[chosen - families.begin()].factor.value_or(1);
      factor > poor_factor) {
    fit.warnings.push_back(
        fmt::format("the fitted {} misses the trace's own queue by a factor of {:.2g}, and may "
                    "miss by more beyond the trace",
                    fit.model, factor));
  }
  return fit;
}

}  // namespace raretail
