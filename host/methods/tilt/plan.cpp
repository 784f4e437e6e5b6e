// Plans each level from its survey.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/engine/pilot.hpp"
#include "host/methods/network/job.hpp"
#include "host/methods/network/methods.hpp"
#include "host/methods/tilt/experiment.hpp"
#include "host/methods/tilt/horizon.hpp"
#include "host/methods/tilt/methods.hpp"
#include "host/methods/tilt/seldom.hpp"
#include "host/methods/tilt/shares.hpp"
#include "host/methods/tilt/story.hpp"
#include "host/methods/tilt/surveys.hpp"
#include "raretail/error.hpp"

namespace raretail::tilt {
namespace {

Horizon horizon_at(Problem const& problem, Event const& event, Survey const& survey, double most) {
  if (event.wait + 50 > most) {
    throw InputError(
        problem.model.name(),
        fmt::format("a probe can be followed for {:.3g} slots here, and a level is longer",
                    most - 50),
        "Use a longer slot, or ask for a lower level.");
  }
  auto const missing = [&](double share) {
    return horizon_of(event, tilters_for(problem), survey, share * problem.goal.precision(), most);
  };
  // Where even a few of the longest runs are slow, a little more may be left out.
  Horizon const strict = missing(1.0 / 15);
  return strict.spans.back() * network::slot_work(problem.model) < 2e7 ? strict : missing(1.0 / 4);
}

/// Behind one large lump the queue passes through every value, so it pays to watch for a while. The
/// survey gets a copy of its ways for several of the moments watched.
double watch_for_longer(Event const& event, Survey& survey) {
  constexpr double copies = 8;
  Measure const& measure = event.model->measure;
  if (measure.quantity != Quantity::pmf || measure.binned() || measure.horizon ||
      survey.ways.empty())
    return 1;
  std::erase_if(survey.ways, [&](Way const& way) { return way.cost > survey.best + 2 * copies; });
  if (std::ranges::any_of(survey.ways, [&](Way const& way) {
        return !way.is_lumpy() && way.likely < survey.best + 6;
      }))
    return 1;
  double const step = std::floor(survey.ways.front().oldest / copies);
  if (step < 1) return 1;
  for (std::size_t i = 0, listed = survey.ways.size(); i < listed; ++i) {
    for (double shift = step; shift < copies * step; shift += step) {
      Way way = survey.ways[i];
      way.oldest += shift;
      for (Leg& leg : way.legs) {
        leg.begin += shift;
        leg.end += shift;
      }
      survey.ways.push_back(std::move(way));
    }
  }
  std::ranges::stable_sort(survey.ways, {}, &Way::likely);
  return (copies - 1) * step + 1;
}

/// A loss is a share of the work offered, which has to be simulated if some was dropped before.
void scale_loss(Problem const& problem, Event event, double span, LevelPlan& level) {
  if (event.scored != Scored::lost) return;
  level.scale = 1 / problem.model.offered_work();
  if (!problem.model.is_network() || !network::is_ratio(problem.model)) return;
  Tilters const& tilters = tilters_for(problem);
  auto const lumps = watched_lumps(event, tilters);
  event.scored = Scored::offered;
  PilotMean const offered = precise_pilot(problem, [&] {
    Design const design = lumps.empty() ? with_any_lumps(natural_design(), event, tilters, 2 * span)
                                        : with_watched_lumps(natural_design(), lumps);
    Extent const extent{.span = 2 * span, .moments = lumps.empty() ? span : 1};
    Part part = Experiment(problem, event, tilters, design, extent).part();
    part.least = 64;
    return part;
  });
  if (offered.value > 0) level.scale = 1 / offered.value;
  level.systematic = offered.rel_error;
}

LevelPlan::Term add_part(Experiment const& experiment, Index least, std::size_t number,
                         Plan& plan) {
  Part part = experiment.part();
  part.least = least;
  part.experiment = static_cast<std::uint16_t>(number > 0 ? 8 + number : 0);
  plan.on_cpu = plan.on_cpu || !experiment.suits_a_device();
  return plan.add(std::move(part));
}

/// The longest runs are the first to lack it.
void watch_for_room(LevelPlan& level) {
  level.alarm = {.term = {.part = level.terms.back().part, .output = Outputs::exhausted},
                 .doubt = "the queues held more packets than there was room for"};
}

/// Where a copula's tilt misses much of the answer, a run is trusted only with levels that its
/// untilted replications reach.
void doubt_if_ill_fitted(Problem const& problem, Survey const& survey, LevelPlan& level) {
  constexpr double most_scatter = 3;
  constexpr double least_trusted = 1e-4;
  if (survey.ways.empty() || (level.depth && level.depth->estimate > least_trusted)) return;
  double scatter = 0;
  for (Leg const& leg : survey.ways.front().legs) scatter += leg.effect.scatter;
  bool const loose = scatter > most_scatter;
  if (!loose && survey.unlisted < problem.goal.precision() / 2) return;
  level.depth = {
      .estimate = least_trusted,
      .doubt = loose
                   ? "a copula's work follows its tilt too loosely, so the estimate may be too low"
                   : "one huge slot of a copula may have come earlier than tilt looks for one"};
  level.advice = "ask for a lower level, or use --method mixture if the copula is alone on a link";
}

/// Mean traffic slips through a policer that would drop the real bursts. The ways then push too
/// weakly, which shows as an estimate far below the chance that they seemed to have.
void doubt_if_policed(Problem const& problem, Survey const& survey, LevelPlan& level) {
  constexpr double usual_shortfall = 8;
  if (survey.ways.empty() || level.depth) return;
  auto const& flows = problem.model.traffic.flows;
  for (std::size_t f = 0; f < flows.size(); ++f) {
    Leg const& leg = survey.ways.front().legs[f];
    if (!flows[f].is_policed() || leg.effect.cost < survey.ways.front().cost / 2) continue;
    level.depth = {
        .estimate = std::exp(-survey.best - usual_shortfall),
        .doubt = "a policer drops most of what tilt adds, so the estimate may be too low"};
    level.advice = "check it with --method dpr";
  }
}

/// Their rival is one lump and a surge at a later link in the very slot that the probe gets there,
/// which mean traffic is too coarse to find.
void doubt_if_two_lumps(Event const& event, Survey const& survey, LevelPlan& level) {
  auto const has_two = [](Leg const& leg) { return leg.boost > 0 && leg.effect.lumps() > 1.5; };
  if (event.scored != Scored::delay || event.links.size() == 1 || survey.ways.empty() ||
      !level.doubt.empty() || std::ranges::none_of(survey.ways.front().legs, has_two))
    return;
  level.doubt = "this delay takes two seldom bursts, and the estimate may be too low";
  level.advice = "allow for twice as much";
}

/// Beyond what a full buffer can cause, a delay on a path needs a surge in one particular slot. An
/// estimate far above the chance of every listed way shows that the list lacks that one.
void doubt_if_unlisted(Event const& event, Survey const& survey, LevelPlan& level) {
  constexpr double usual_excess = 3;
  auto const is_small = [&](Link const& link) { return event.outlasts(link); };
  if (event.links.size() == 1 || survey.ways.empty() || std::ranges::none_of(event.links, is_small))
    return;
  // Each further link multiplies the proportions in which the links can share a delay.
  double shares = 1;
  for (double link = 1; link + 1 < static_cast<double>(event.links.size()); ++link)
    shares *= (event.wait + link) / link;
  level.height = {
      .estimate = shares * std::exp(usual_excess - survey.best),
      .doubt =
          "the main way to this delay was found only by chance, so the estimate may be too low"};
  if (level.doubt.empty() && !level.depth)
    level.advice = "allow more time, or check it with --method dpr";
}

void doubt_if_lost(Problem const& problem, Survey const& survey, LevelPlan& level) {
  if (survey.ways.empty()) {
    level.advice = "no way to the event was found, so it may be impossible or below 1e-270";
    level.patience = 1e9;
  }
  // A way's `likely` is seldom out by more than 2, and a silence likelier than this would be seen.
  if (survey.hoped < survey.best - 2) {
    level.depth = {
        .estimate = std::exp(-survey.hoped - 6),
        .doubt = "it may be likelier through a lull in a source that tilt cannot make quiet"};
  }
  if (problem.goal.clock.left() <= 0)
    level.doubt = "time ran out before every way to the event was listed";
}

/// Its terms are added once they have been tuned.
Terms add_level(Problem const& problem, double value, Plan& plan) {
  Event const event(problem.model, value);
  Survey survey = survey_at(problem, value);
  double const moments = watch_for_longer(event, survey);
  Horizon const horizon = horizon_at(problem, event, survey, most_slots(problem.model));
  LevelPlan level{.advice = "allow more time, or check a lower level against --method plain",
                  .skew_sought = problem.goal.is_careful() ? careful_skew : infinity};
  scale_loss(problem, event, horizon.spans.front(), level);
  doubt_if_unsettled(problem, horizon.settling, level);
  doubt_if_lost(problem, survey, level);
  doubt_if_ill_fitted(problem, survey, level);
  doubt_if_policed(problem, survey, level);
  doubt_if_two_lumps(event, survey, level);
  doubt_if_unlisted(event, survey, level);
  plan.levels.push_back(std::move(level));
  auto const lumps = watched_lumps(event, tilters_for(problem));
  Terms terms;
  for (std::size_t i = 0; i < horizon.spans.size(); ++i) {
    Extent const extent{.span = horizon.spans[i],
                        .shorter = i > 0 ? horizon.spans[i - 1] : 0,
                        .moments = std::min(moments, horizon.spans.front())};
    Design design = design_of(event, survey, extent.span, extent.shorter);
    design = with_watched_lumps(std::move(design), lumps);
    if (i == 0)
      design = with_any_lumps(std::move(design), event, tilters_for(problem), extent.span);
    terms.emplace_back(problem, event, std::move(design), extent, horizon.shares[i]);
  }
  return terms;
}

void add_terms(Problem const& problem, Terms const& terms, std::size_t index, Plan& plan) {
  LevelPlan& level = plan.levels[index];
  Term const& first = terms.front();
  if (first.is_cut_short() && level.doubt.empty())
    level.doubt = "the event takes longer to build up than a replication lasts";
  level.details.push_back({.name = "horizon", .value = terms.back().extent.span});
  level.details.push_back({.name = "ways", .value = static_cast<double>(first.ways())});
  if (first.is_tuned()) {
    std::ranges::move(details_of(Event(problem.model, problem.levels[index]),
                                 first.experiment.params(), first.story()),
                      std::back_inserter(level.details));
  }
  auto const least = least_replications(terms, problem.goal);
  for (std::size_t i = 0; i < terms.size(); ++i)
    level.terms.push_back(add_part(terms[i].experiment, least[i], i, plan));
  watch_for_room(level);
}

}  // namespace

bool covers(Model const& model) {
  return !model.link().service && !model.measure.demand &&
         network::obstacle_to_tilting(model).empty();
}

Plan plan(Problem const& problem) {
  Plan plan;
  std::vector<Terms> levels;
  for (double const value : problem.levels) levels.push_back(add_level(problem, value, plan));
  tune(problem, levels);
  for (std::size_t i = 0; i < levels.size(); ++i) add_terms(problem, levels[i], i, plan);
  return plan;
}

bool covers_plain(Model const& model) {
  return model.is_network() && network::is_stationary_sample(model) &&
         network::has_signed_traffic(model);
}

Plan plan_plain(Problem const& problem) {
  constexpr double times = 4;
  Model const& model = problem.model;
  // Negative work can put a probe ahead of an older one, so each must then be alone.
  bool const once =
      model.measure.horizon || (model.measure.quantity == Quantity::delay &&
                                std::ranges::any_of(model.traffic.flows, [](Flow const& flow) {
                                  return flow.negative_part > 1e-5;
                                }));
  Plan plan;
  for (double const value : problem.levels) {
    Event const event(model, value);
    Horizon const horizon =
        horizon_at(problem, event, survey_at(problem, value), most_slots(model) / (1 + times));
    double const warm_up = horizon.spans.back();
    double const moments = once ? 1 : times * warm_up;
    Experiment const experiment(problem, event, tilters_for(problem), natural_design(),
                                {.span = warm_up + moments - 1, .moments = moments});
    LevelPlan level = averaged_level(problem, add_part(experiment, 64, 0, plan), warm_up, moments);
    scale_loss(problem, event, warm_up, level);
    doubt_if_unsettled(problem, horizon.settling, level);
    doubt_if_lost(problem, survey_at(problem, value), level);
    watch_for_room(level);
    plan.levels.push_back(std::move(level));
  }
  return plan;
}

}  // namespace raretail::tilt
