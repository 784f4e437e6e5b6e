// When auto weighs the general importance sampler against plain Monte Carlo.
#include <algorithm>
#include <cmath>

#include "host/methods/batch/exact.hpp"
#include "host/methods/copula/methods.hpp"
#include "host/methods/gaussian/methods.hpp"
#include "host/methods/network/job.hpp"
#include "host/methods/slotted/methods.hpp"
#include "host/methods/tilt/horizon.hpp"
#include "host/methods/tilt/methods.hpp"
#include "host/methods/tilt/seldom.hpp"
#include "host/methods/tilt/surveys.hpp"

namespace raretail::tilt {
namespace {

/// The highest level to which there is any way.
double rarest_of(Problem const& problem) {
  auto levels = problem.levels;
  std::ranges::sort(levels);
  auto const has_ways = [&](double level) { return !survey_at(problem, level).ways.empty(); };
  if (levels.size() == 1 || has_ways(levels.back())) return levels.back();
  return std::partition_point(levels.begin() + 1, levels.end() - 1, has_ways)[-1];
}

}  // namespace

bool is_candidate(Model const& model) {
  // Without a buffer, the bins of a whole distribution go on to any rarity.
  bool const endless = model.measure.binned() && model.link().buffer == infinity;
  // These two describe a plain run, which has then been asked for.
  bool const is_set = model.settings().has("warm_up") || model.settings().has("window");
  bool const is_bettered =
      slotted::covers_long_period(model) && slotted::misfit_of_long_period(model).empty();
  return covers(model) && !endless && !is_set && !gaussian::covers(model) &&
         !copula::covers(model) && !is_bettered && !slotted::covers_replay(model) &&
         !batch::covers_exact(model);
}

double forecast(Problem const& problem) {
  constexpr double typical_variance = 20;
  if (!is_candidate(problem.model)) return infinity;
  double const level = rarest_of(problem);
  Survey const& survey = survey_at(problem, level);
  if (survey.ways.empty()) return infinity;
  double const span =
      horizon_of(Event(problem.model, level), tilters_for(problem), survey, 0.05, infinity)
          .spans.front();
  double const replications = typical_variance / std::pow(problem.goal.precision(), 2) + 4096;
  return static_cast<double>(problem.levels.size()) *
         (5e7 + replications * span * network::slot_work(problem.model));
}

double plain_work(Problem const& problem) {
  double const level = rarest_of(problem);
  Survey const& survey = survey_at(problem, level);
  // A time average sees each way in clusters of about its length. Light tails fall short of the
  // bound that their cost is.
  std::map<std::pair<double, bool>, double> chances;
  for (Way const& way : survey.ways)
    chances.try_emplace({way.oldest, way.is_lumpy()},
                        std::exp(survey.best - way.likely) / (way.is_lumpy() ? 7 : 30));
  double sum = 0;
  double variance = 0;
  for (auto const& [kind, chance] : chances) {
    sum += chance;
    variance += chance * kind.first / (kind.second ? 1 : 4);
  }
  if (sum == 0) return 0;
  double cost = survey.best;
  // A seldom class must also send at the right moment, which a way that pushes it has paid for.
  if (auto const lumps = watched_lumps(Event(problem.model, level), tilters_for(problem));
      !lumps.empty())
    cost = std::max(cost, lumps.front().leg.effect.cost);
  return std::exp(std::min(cost, 50.0)) * variance / std::pow(sum * problem.goal.precision(), 2) *
         network::slot_work(problem.model);
}

}  // namespace raretail::tilt
