#include "host/engine/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

#include "host/support/text.hpp"

namespace raretail {
namespace {

constexpr double tail = 0.025;

void set_interval(LevelPlan const& plan, Pooled const& pooled, LevelResult& result) {
  double const n = pooled.count;
  double const hits = pooled.hits;
  result.ci_high = plan.ceiling;
  if (n == 0) return;
  if (plan.kind == ScoreKind::indicator || (plan.kind == ScoreKind::share && hits == 0)) {
    // Clopper and Pearson's. A share is at most 1, so the chance of a hit bounds its mean too.
    if (hits > 0) result.ci_low = boost::math::ibeta_inv(hits, n - hits + 1, tail);
    if (hits < n) result.ci_high = boost::math::ibeta_inv(hits + 1, n - hits, 1 - tail);
    if (hits == 0) result.ci_high = std::min(result.ci_high, plan.ceiling);
  } else if (result.estimate > 0 && hits >= 2) {
    // Symmetric in the logarithm, which allows for the right skew of the scores. The degrees of
    // freedom are Satterthwaite's, from how well the variance itself is known.
    double const freedom = std::clamp(2 / std::max(pooled.skew, 1e-9), 1.0, n - 1);
    double const t = quantile(boost::math::students_t(freedom), 1 - tail);
    double const factor = std::exp(std::min(t * result.std_error / result.estimate, 30.0));
    result.ci_low = result.estimate / factor;
    result.ci_high = result.estimate * factor;
    if (result.estimate <= 1) result.ci_high = std::min(result.ci_high, 1.0);
  }
  result.ci_high = std::max(result.ci_high, result.estimate);
}

/// What more replications of the same kind cannot put right.
std::string lasting_doubt(LevelPlan const& plan, LevelResult const& result) {
  if (!plan.doubt.empty() || result.estimate <= 0) return plan.doubt;
  if (plan.witness && std::fabs(result.estimate - plan.witness->estimate) >
                          2.5 * std::hypot(result.std_error, plan.witness->std_error))
    return plan.witness->doubt;
  if (plan.height && result.estimate > plan.height->estimate) return plan.height->doubt;
  return plan.depth && result.estimate < plan.depth->estimate ? plan.depth->doubt : "";
}

std::string doubt_about(LevelPlan const& plan, Pooled const& pooled, LevelResult const& result) {
  if (!plan.doubt.empty()) return plan.doubt;
  if (!pooled.has_enough_hits() || result.estimate <= 0) {
    return fmt::format("{} in {}",
                       result.hits == 0 ? "no hit" : "only " + counted(result.hits, "hit"),
                       counted(result.replications, "replication"));
  }
  if (!result.doubt.empty()) return result.doubt;
  if (pooled.is_skewed() && pooled.rel_error() > harmless_error(plan)) {
    return "a few replications dominate the sample, so the estimate is probably too low";
  }
  if (result.std_error > loosest_reliable_error * result.estimate) {
    return fmt::format("the standard error is {:.0f}%", 100 * result.std_error / result.estimate);
  }
  if (plan.lower_bound && result.estimate + 5 * result.std_error < *plan.lower_bound * 0.99) {
    return "the estimate is below the proven lower bound";
  }
  return {};
}

}  // namespace

Pooled::Pooled(std::vector<Tally> const& terms) {
  for (Tally const& term : terms) unit = std::max(unit, term.peak);
  double worst = 0;
  for (Tally const& term : terms) {
    Tally const t = term.in_units_of(unit);
    double const n = std::max(t.count, 1.0);
    double const spread = (t.m4 - t.m2 * t.m2 / n) / (n * n * n * n);
    if (spread > worst) most_skewed = variances.size();
    worst = std::max(worst, spread);
    // One score shows no spread, and may be off by all of itself.
    variances.push_back(n > 1 ? t.m2 / (n - 1) : t.mean * t.mean);
    mean += t.mean;
    variance += variances.back() / n;
    skew += spread;
    count += t.count;
  }
  // Scores that agree to rounding have no skew worth the name.
  skew = variance > 1e-20 * mean * mean ? skew / (variance * variance) : 0;
  if (!terms.empty()) hits = terms.front().hits;
}

double Pooled::rel_error() const {
  return mean > 0 ? std::sqrt(variance) / mean : infinity;
}

bool Pooled::has_enough_hits() const {
  return hits >= least_hits && mean > 0;
}

double Pooled::bearable_skew() const {
  // Scores that spread so widely have a long tail, much of which can still be unseen.
  constexpr double wide_variance = 200;
  return count * variance > wide_variance * mean * mean ? most_skew / 2 : most_skew;
}

bool Pooled::is_skewed() const {
  return skew > bearable_skew();
}

double harmless_error(LevelPlan const& plan) {
  return std::max(plan.harmless, std::min(plan.systematic / 2, 1e-3));
}

LevelResult judge(LevelPlan const& plan, Pooled pooled) {
  LevelResult result{
      .lower_bound = plan.lower_bound, .asymptote = plan.asymptote, .details = plan.details};
  if (plan.exact) {
    result.estimate = result.ci_low = result.ci_high = *plan.exact;
    // An approximation's model can be solved exactly and still be in doubt.
    result.doubt = plan.doubt;
    result.reliable = plan.doubt.empty();
    if (!result.reliable) result.note = plan.doubt + "; " + plan.advice;
    return result;
  }
  if (plan.kind == ScoreKind::indicator) pooled.skew = 0;  // its interval needs no variance
  double const unit = pooled.unit * plan.scale;
  result.replications = static_cast<std::int64_t>(pooled.count);
  result.hits = static_cast<std::int64_t>(pooled.hits);
  result.estimate = std::max(pooled.mean, 0.0) * unit;
  result.std_error =
      std::hypot(std::sqrt(pooled.variance) * unit, plan.systematic * result.estimate);
  set_interval(plan, pooled, result);
  result.variance_of_variance = pooled.skew;
  result.systematic_error = plan.systematic;
  result.doubt = lasting_doubt(plan, result);
  result.note = doubt_about(plan, pooled, result);
  result.reliable = result.note.empty();
  if (!result.reliable) {
    result.note += "; " + (plan.advice.empty() ? "allow more time or replications" : plan.advice);
  }
  return result;
}

}  // namespace raretail
