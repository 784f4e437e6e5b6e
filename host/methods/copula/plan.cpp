// Groups a problem's levels, and chooses each group's design.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/engine/pilot.hpp"
#include "host/methods/copula/group.hpp"
#include "host/methods/copula/methods.hpp"
#include "raretail/error.hpp"

namespace raretail::copula {
namespace {

/// Levels share their paths if the logs of their probabilities are this close.
constexpr double widest_group = 4;
constexpr double pilot_paths = 128;
constexpr double pilot_work = 2e8;
/// Shifts that would finish in this much counted work are not worth a guide's tables.
constexpr double cheap = 3e7;

struct Trial {
  double estimate = 0;
  double rel_error = infinity;
  double work = infinity;  // that the goal would take
};

/// Of the design's middle level.
Trial trial_of(Problem const& problem, Design const& design) {
  Part const& part = design.parts.front();
  Index const count =
      round_up(static_cast<Index>(std::min(pilot_work / part.work + 1, pilot_paths)), part.chunk);
  auto const found = pilots(problem, {&part, 1}, problem.goal.first(2), count);
  if (found.empty()) return {};
  Pooled const pooled({found[0][found[0].size() / 2]});
  if (pooled.mean <= 0) return {};
  // A few heavy weights in a short sample mean that heavier ones are still to come.
  double const paths = pooled.count * std::pow(pooled.rel_error() / problem.goal.precision(), 2) *
                       (1 + pooled.skew / most_skew);
  return {.estimate = pooled.mean * pooled.unit * std::exp(design.log_unit),
          .rel_error = pooled.rel_error(),
          .work = std::max(paths, static_cast<double>(part.least)) * part.work};
}

/// A poor design runs low, so where the two disagree the higher wins.
bool is_better(Trial const& one, Trial const& other) {
  if (one.estimate == 0 || other.estimate == 0) return one.estimate > 0;
  double const gap = std::log(one.estimate / other.estimate);
  return std::fabs(gap) > 4 * std::hypot(one.rel_error, other.rel_error) ? gap > 0
                                                                         : one.work < other.work;
}

Design best_design(Problem const& problem, Group const& group) {
  Design shifted;
  Design guided;
  bool const guide = group.may_need_guide() && problem.tuning.choice("guide", [&] {
    shifted = group.shifted();
    if (problem.goal.clock.half_gone()) return "no";
    Trial const without = trial_of(problem, shifted);
    if (without.work < cheap || problem.goal.clock.half_gone()) return "no";
    guided = group.guided();
    return !guided.parts.empty() && is_better(trial_of(problem, guided), without) ? "yes" : "no";
  }) == "yes";
  if (guide) return guided.parts.empty() ? group.guided() : std::move(guided);
  return shifted.parts.empty() ? group.shifted() : std::move(shifted);
}

Design guided_design(Problem const& /*problem*/, Group const& group) {
  Design design = group.guided();
  return design.parts.empty() ? group.shifted() : std::move(design);
}

LevelPlan out_of_reach(Sums const& sums, Event const& event) {
  if (event.capacity >= sums.marginal().peak()) return {.exact = 0};
  return {.ceiling = 1e-295,
          .doubt = "the probability is below 1e-295, too small to compute",
          .advice = "ask for a lower level"};
}

void add_group(Problem const& problem, Group const& group, Design design, Plan& plan) {
  std::vector<Index> parts;
  for (Part& part : design.parts) parts.push_back(plan.add(std::move(part)).part);
  Index output = 0;
  for (Member const& member : group.members()) {
    LevelPlan& level = plan.levels[member.place];
    for (Index const part : parts) level.terms.push_back({.part = part, .output = output});
    ++output;
    level.scale = std::exp(design.log_unit) / (member.event.loss ? problem.model.traffic.mean : 1);
    level.details = {{.name = "horizon", .value = static_cast<double>(design.slots)},
                     {.name = "likeliest_time", .value = member.profile.likeliest().end()}};
    level.details.insert(level.details.end(), design.details.begin(), design.details.end());
    if (design.omitted > problem.goal.precision() / 2) {
      level.doubt = fmt::format("paths stop at {} slots, which misses bursts that matter",
                                grouped(design.slots));
      level.advice = "use longer slots, or give a buffer or a horizon";
    }
  }
}

Plan plan_with(Problem const& problem, Design (*design)(Problem const&, Group const&)) {
  Sums const sums(copulas_of(problem.model).front());
  Plan plan{.levels = std::vector<LevelPlan>(problem.levels.size())};
  std::vector<Member> members;
  for (Index place = 0; place < std::ssize(problem.levels); ++place) {
    Event const event = Event::of(problem.model, sums.source(), problem.levels[place]);
    Member member{place, problem.levels[place], event, Profile(sums, event)};
    if (member.profile.log_guess < -680) {
      plan.levels[place] = out_of_reach(sums, event);
    } else {
      members.push_back(std::move(member));
    }
  }
  std::ranges::stable_sort(members, {}, &Member::level);
  for (auto first = members.begin(); first != members.end();) {
    auto const last = std::find_if(first + 1, members.end(), [&](Member const& member) {
      return member.event.loss ||
             member.profile.log_guess < first->profile.log_guess - widest_group;
    });
    Group const group(problem, sums, {first, last});
    add_group(problem, group, design(problem, group), plan);
    first = last;
  }
  return plan;
}

}  // namespace

bool covers(Model const& model) {
  auto const& traffic = model.traffic.gaussian;
  return traffic && traffic->copulas.size() == 1 && traffic->unmapped.at(0) == 0 &&
         model.traffic.classes.empty() && model.is_one_queue() &&
         model.measure.quantity != Quantity::pmf;
}

std::function<double(Model const&)> guesser(Model const& model) {
  return [sums = Sums(copulas_of(model).front())](Model const& asked) {
    Event const event = Event::of(asked, sums.source(), asked.measure.levels.front());
    return Profile(sums, event).log_guess;
  };
}

double forecast_mixture(Problem const& /*problem*/) {
  return 0;
}

Plan plan_mixture(Problem const& problem) {
  return plan_with(problem, best_design);
}

Plan plan_twist(Problem const& problem) {
  return plan_with(problem, guided_design);
}

}  // namespace raretail::copula
