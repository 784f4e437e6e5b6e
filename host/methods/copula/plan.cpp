// Groups a problem's levels, and makes a plan of the groups' designs.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "host/engine/witness.hpp"
#include "host/methods/copula/choice.hpp"
#include "host/methods/copula/methods.hpp"

namespace raretail::copula {
namespace {

/// Levels share their paths if the logs of their probabilities are this close.
constexpr double widest_group = 4;
/// A skewed sample may be low by a few standard errors. From this error down, that moves a size by
/// a few percent at most, and usually by under one.
constexpr double harmless_in_a_size = 0.05;

Design guided_design(Problem const& /*problem*/, Group const& group) {
  Design design = group.design({.guided = true});
  return design.parts.empty() ? group.design({}) : std::move(design);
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
    if (problem.model.measure.ladder) level.harmless = harmless_in_a_size;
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

/// The guesses and runs of one sizing ask much the same of one source, so its answers are kept.
/// Each source that is read has a marginal of its own.
std::shared_ptr<Sums const> sums_for(Model const& model) {
  thread_local std::shared_ptr<Sums const> last;
  Copula const& source = copulas_of(model).front();
  if (!last || last->source().marginal != source.marginal)
    last = std::make_shared<Sums const>(source);
  return last;
}

Plan plan_with(Problem const& problem, Design (*design)(Problem const&, Group const&)) {
  auto const kept = sums_for(problem.model);
  Sums const& sums = *kept;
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
  return [sums = sums_for(model)](Model const& asked) {
    Event const event = Event::of(asked, sums->source(), asked.measure.levels.front());
    return Profile(*sums, event).log_guess;
  };
}

double forecast_mixture(Problem const& /*problem*/) {
  return 0;
}

Plan plan_mixture(Problem const& problem) {
  return plan_with(problem, best_design);
}

Plan plan_twist(Problem const& problem) {
  Plan plan = plan_with(problem, guided_design);
  // One tilt for every slot can miss a burst of a few large ones, with no sign in its own scores.
  add_witnesses(problem, by_mixture(plan_mixture), plan);
  return plan;
}

}  // namespace raretail::copula
