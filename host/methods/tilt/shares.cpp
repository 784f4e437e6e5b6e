#include "host/methods/tilt/shares.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "host/engine/pilot.hpp"
#include "host/methods/tilt/pilot.hpp"

namespace raretail::tilt {
namespace {

/// For each span.
constexpr int most_rounds = 12;
constexpr int most_spans = 4;

/// Neyman's allocation, as the estimate will use it.
void expect_needs(std::vector<Pilot>& level, double precision) {
  std::vector<Tally> scores;
  for (Pilot const& pilot : level) scores.push_back(pilot.score());
  Pooled const all(scores);
  double sum = 0;
  for (std::size_t i = 0; i < level.size(); ++i)
    sum += std::sqrt(all.variances[i] * level[i].work());
  for (std::size_t i = 0; i < level.size(); ++i) {
    double const own = std::sqrt(all.variances[i] / level[i].work());
    level[i].expect(all.has_enough_hits() ? sum * own / std::pow(precision * all.mean, 2) : 0);
  }
}

/// Rounds of one length run together.
void run_round(Problem const& problem, std::vector<std::vector<Pilot>>& levels, int round) {
  Replication first = problem.goal.first(1);
  first.number += std::uint64_t{4096} * round;
  std::map<Index, std::vector<Pilot*>, std::greater<>> by_count;
  for (Pilot& pilot : levels | std::views::join) {
    if (pilot.count() == 0) continue;
    if ((round + 1) % most_rounds != 0) pilot.vary(problem.goal.first(2) + round);
    by_count[pilot.count()].push_back(&pilot);
  }
  for (auto const& [count, due] : by_count) {
    std::vector<Part> trials;
    for (Pilot const* pilot : due) trials.push_back(pilot->trial());
    auto const found = pilots(problem, trials, first, count);
    for (std::size_t i = 0; i < found.size(); ++i) due[i]->learn(found[i]);
  }
}

}  // namespace

void tune(Problem const& problem, std::vector<Terms>& levels) {
  std::vector<std::vector<Pilot>> untuned;
  for (Terms& terms : levels) {
    if (std::ranges::any_of(terms, &Term::is_tuned)) continue;
    untuned.emplace_back();
    for (Term& term : terms) untuned.back().emplace_back(problem, term);
  }
  for (int span = 1, round = 0; !untuned.empty(); ++span) {
    bool late = false;
    for (; round < span * most_rounds && !late; ++round) {
      run_round(problem, untuned, round);
      for (auto& level : untuned) expect_needs(level, problem.goal.precision());
      late = problem.goal.clock.half_gone();
    }
    std::vector<std::vector<Pilot>> lengthened;
    for (auto& level : untuned) {
      if (level.size() == 1 && level[0].lengthen(problem.goal.first(3), !late && span < most_spans))
        lengthened.push_back(std::move(level));
    }
    untuned = std::move(lengthened);
  }
}

/// A later term seldom hits, and until its large scores show it looks both small and precise. With
/// a relative variance of v, n replications typically lack about 0.6 sqrt(v / n) of it. So it gets
/// enough for that to be a quarter of the level's error, or to show its variance. Its share is the
/// survey's, and its hits are taken to vary as those of the first term do.
std::vector<Index> least_replications(Terms const& terms, Goal const& goal) {
  constexpr double typical_variance = 20;
  double const precision = goal.precision();
  Term const& first = terms.front();
  // The variance of a mixture shows late, so cheap replications are not spared.
  double const count =
      std::clamp(1e9 / first.experiment.work(), 512.0, goal.is_careful() ? 4096.0 : 2048.0);
  bool const known = first.is_tuned() && first.variance() > 0;
  double const variance = known ? first.variance() : typical_variance;
  double const error = std::min(precision, std::sqrt(std::max(variance, 1.0) / count));
  double hit_rate = known ? first.hit_rate() : 0.5;
  double const among_hits = (1 + variance) * hit_rate;
  // Large scores that the pilot met are there to be met again, however calm the first ones look.
  // A sample that is long enough for 5% has met them, whatever precision is asked for.
  double const warned = std::min(0.7 * variance / std::pow(std::max(precision, 0.05), 2),
                                 2e9 / first.experiment.work());
  std::vector<Index> least = {static_cast<Index>(std::max(count, known ? warned : 0))};
  for (Term const& term : terms | std::views::drop(1)) {
    if (term.is_tuned()) hit_rate = term.hit_rate();
    double const times = std::min(6 * std::pow(term.share / error, 2), 20.0);
    least.push_back(static_cast<Index>(std::clamp(times * among_hits / hit_rate, 48.0, 8192.0)));
  }
  return least;
}

}  // namespace raretail::tilt
