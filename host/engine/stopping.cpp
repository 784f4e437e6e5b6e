#include "host/engine/stopping.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace raretail {
namespace {

/// Levels that would take hours of one core, at the very least, get one round and a flag.
constexpr double out_of_reach = 1e13;
/// A level that is still not reliable after about five minutes of one core is left flagged.
constexpr double patience_with_doubt = 3e11;
/// Skew is always pursued for about a second of one core.
constexpr double little_work = 1e9;
/// An early variance is rough, so a round grows the sample by at most this factor.
constexpr double most_growth = 4;

/// What one level asks of each of its terms.
class Need {
 public:
  Need(Ledger const& ledger, std::size_t level, Goal const& goal)
      : goal_(&goal),
        tallies_(ledger.sample_of(level).terms),
        own_(tallies_),
        evidence_(ledger.evidence_of(level)),
        alarmed_(ledger.is_alarmed(level)),
        to_see_(goal.rel_error ? ledger.replications_to_see(level) : 0) {
    for (auto const term : evidence_.plan.terms)
      works_.push_back(ledger.plan.parts[term.part].work);
  }

  [[nodiscard]] std::vector<double> demand() const {
    std::vector<double> counts(tallies_.size());
    Pooled const& all = evidence_.pooled;
    if (own_.count == 0 || !is_worth_pursuing()) return counts;
    if (!goal_->rel_error || !all.has_enough_hits()) {
      if (goal_->replications || evidence_.plan.least_work < out_of_reach) counts[0] = infinity;
      return counts;
    }
    if (all.rel_error() > allowed()) counts = for_precision();
    if (work_beyond_reach() == 0) counts[0] = std::max(counts[0], to_see_ - before());
    if (is_held_by_skew()) {
      double const count = tallies_[own_.most_skewed].count;
      counts[own_.most_skewed] =
          std::max(counts[own_.most_skewed], 1.5 * count + 0.5 * before() * count / own_.count);
    }
    return counts;
  }

  [[nodiscard]] double work_beyond_reach() const {
    if (to_see_ == 0 || works_.empty()) return 0;
    double const work = to_see_ * works_[0];
    bool const limited = goal_->replications || goal_->has_time_limit;
    double const reach =
        limited ? out_of_reach : std::min(evidence_.plan.patience, patience_with_doubt);
    return work < reach ? 0 : work;
  }

  [[nodiscard]] std::vector<Forecast> forecast() const {
    Pooled const& all = evidence_.pooled;
    std::vector<Forecast> found;
    for (double count : demand()) {
      if (count == infinity) {
        // Scores that are seldom hits vary at least as much as an indicator.
        double const hits = std::max(least_hits, std::pow(allowed(), -2));
        found.push_back({.low = 0, .high = all.count * hits / (all.hits + 1)});
        continue;
      }
      Forecast& own = found.emplace_back(Forecast::around(count, all));
      if (count == 0 || found.size() != own_.most_skewed + 1 || !is_held_by_skew()) continue;
      // Skew falls in proportion as the sample grows.
      double const sought = std::min(all.bearable_skew(), evidence_.plan.skew_sought);
      count = tallies_[own_.most_skewed].count * std::min(all.skew / sought, most_growth);
      own.high = std::max(own.high, Forecast::around(count, all).high);
    }
    return found;
  }

 private:
  [[nodiscard]] double before() const { return std::max(evidence_.pooled.count - own_.count, 0.0); }

  /// Sampling gets what the systematic error leaves, but is not driven far below it.
  [[nodiscard]] double allowed() const {
    double const asked = std::min(goal_->rel_error.value_or(1), loosest_reliable_error);
    double const systematic = evidence_.plan.systematic;
    return std::sqrt(
        std::max(asked * asked - systematic * systematic, systematic * systematic / 9));
  }

  /// A sample that is still skewed at 25 times the length asked for is left flagged, unless it
  /// has cost next to nothing so far.
  [[nodiscard]] bool is_held_by_skew() const {
    Pooled const& all = evidence_.pooled;
    if (evidence_.plan.kind == ScoreKind::indicator ||
        all.rel_error() <= harmless_error(evidence_.plan))
      return false;
    double const work = tallies_[own_.most_skewed].count * works_[own_.most_skewed];
    if (all.is_skewed()) return all.rel_error() > allowed() / 5 || work < little_work;
    return all.skew > evidence_.plan.skew_sought && all.rel_error() > allowed() / 2 &&
           work < 3 * little_work;
  }

  [[nodiscard]] bool is_worth_pursuing() const {
    if (!goal_->rel_error) return true;
    if (alarmed_) return false;
    if (goal_->replications || goal_->has_time_limit) return true;
    Pooled const& all = evidence_.pooled;
    double const patience = evidence_.plan.patience;
    bool const doubtful = !all.has_enough_hits() || all.is_skewed();
    return all.count * works_[0] < (doubtful ? std::min(patience, patience_with_doubt) : patience);
  }

  /// Neyman's allocation between the terms.
  [[nodiscard]] std::vector<double> for_precision() const {
    std::vector<double> counts;
    double sum = 0;
    for (std::size_t i = 0; i < works_.size(); ++i) {
      counts.push_back(std::sqrt(own_.variances[i] / works_[i]));
      sum += std::sqrt(own_.variances[i] * works_[i]);
    }
    if (before() == 0) {
      double const budget = allowed() * allowed() * own_.mean * own_.mean;
      for (double& count : counts) count = 1.04 * sum * count / budget;
      return counts;
    }
    // The pool has to grow as a whole, and only the present plan can add to it.
    Pooled const& all = evidence_.pooled;
    double const total = 1.04 * all.count * std::pow(all.rel_error() / allowed(), 2) - before();
    if (sum == 0) counts[0] = 1;
    double const shares = std::reduce(counts.begin(), counts.end());
    for (double& count : counts) count *= total / shares;
    return counts;
  }

  Goal const* goal_;
  std::vector<Tally> tallies_;
  Pooled own_;
  Ledger::Evidence evidence_;
  bool alarmed_;
  double to_see_;
  std::vector<double> works_;
};

}  // namespace

std::vector<double> demands(Ledger const& ledger, Goal const& goal) {
  std::vector<double> most;
  for (Part const& part : ledger.plan.parts) most.push_back(static_cast<double>(part.least));
  for (std::size_t level = 0; level < ledger.plan.levels.size(); ++level) {
    auto term = ledger.plan.levels[level].terms.begin();
    for (double const count : Need(ledger, level, goal).demand()) {
      double& own = most[(term++)->part];
      own = std::max(own, count);
    }
  }
  return most;
}

double work_beyond_reach(Ledger const& ledger, Goal const& goal) {
  double most = 0;
  for (std::size_t level = 0; level < ledger.unseen.size(); ++level)
    most = std::max(most, Need(ledger, level, goal).work_beyond_reach());
  return most;
}

std::vector<Index> allowances(Ledger const& ledger, Goal const& goal) {
  auto counts = ledger.replications_before();
  for (Index& count : counts)
    count = std::max<Index>(goal.replications.value_or(Index{1} << 60) - count, 0);
  return counts;
}

std::vector<Index> next_targets(Ledger const& ledger, Goal const& goal) {
  auto const wanted = demands(ledger, goal);
  auto targets = allowances(ledger, goal);
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    auto const done = static_cast<double>(ledger.progress[i].done);
    double const next = done > 0 ? std::min(wanted[i], most_growth * done) : wanted[i];
    targets[i] = std::min(round_up(static_cast<Index>(std::ceil(next)), ledger.plan.parts[i].chunk),
                          targets[i]);
  }
  return targets;
}

bool is_finished(Ledger const& ledger, Goal const& goal) {
  return ledger.is_between_rounds() &&
         std::ranges::equal(next_targets(ledger, goal), ledger.progress, std::less_equal{}, {},
                            &PartProgress::done);
}

Forecast Forecast::around(double need, Pooled const& sample) {
  // The root of the skew is the relative standard error of the variance.
  double const doubt = std::min(std::sqrt(sample.skew), 0.5);
  return {.low = need * (1 - doubt), .high = need * (1.1 + doubt)};
}

std::vector<Forecast> forecasts(Ledger const& ledger, Goal const& goal) {
  std::vector<Forecast> found;
  for (PartProgress const& part : ledger.progress)
    found.push_back({.low = goal.rel_error ? static_cast<double>(part.target) : infinity});
  for (std::size_t level = 0; level < ledger.plan.levels.size(); ++level) {
    auto term = ledger.plan.levels[level].terms.begin();
    for (Forecast const forecast : Need(ledger, level, goal).forecast()) {
      Forecast& own = found[(term++)->part];
      own = {.low = std::max(own.low, forecast.low), .high = std::max(own.high, forecast.high)};
    }
  }
  auto const allowed = allowances(ledger, goal);
  for (std::size_t i = 0; i < found.size(); ++i) {
    auto const most = static_cast<double>(allowed[i]);
    found[i].low = std::min(found[i].low, most);
    found[i].high = std::clamp(found[i].high, found[i].low, most);
  }
  return found;
}

}  // namespace raretail
