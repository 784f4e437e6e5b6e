// What plain Monte Carlo has to know of copula sources.
#include <algorithm>
#include <cmath>
#include <utility>

#include "host/methods/copula/methods.hpp"
#include "host/methods/copula/profile.hpp"

namespace raretail::copula {
namespace {

/// No plain run sees a level that is rarer than this.
constexpr double least_log_guess = -21;
constexpr double slot_work = 25;

}  // namespace

double forecast_plain(Problem const& problem) {
  if (problem.model.measure.demand || !problem.goal.rel_error) return infinity;
  Sums const sums(copulas_of(problem.model).front());
  Profile const profile(sums,
                        Event::of(problem.model, sums.source(), std::ranges::max(problem.levels)));
  if (profile.log_guess < least_log_guess) return infinity;
  double const trials = std::exp(-profile.log_guess) / std::pow(problem.goal.precision(), 2);
  return slot_work * std::max(5 * trials * profile.likeliest().end(),
                              400 * profile.slots_for(problem.goal.precision() / 10));
}

Settling settling_of(Problem const& problem, double tolerance, double most) {
  Settling settling;
  if (!problem.model.traffic.has_copula()) return settling;
  auto levels = problem.levels;
  std::ranges::sort(levels, std::greater{});
  Marginal const* last = nullptr;
  for (Copula const& source : copulas_of(problem.model)) {
    if (std::exchange(last, source.marginal.get()) == source.marginal.get()) continue;
    Sums const sums(source);
    for (double const level : levels) {
      Profile const profile(sums, Event::of(problem.model, source, level));
      if (profile.log_guess < least_log_guess) continue;
      double const time = std::min(profile.slots_for(tolerance), most);
      settling = {.time = std::max(settling.time, time),
                  .omitted = std::max(settling.omitted, profile.omitted(time))};
      break;
    }
  }
  return settling;
}

}  // namespace raretail::copula
