// The method of Huang, Devetsikiotis, Lambadaris and Kaye (section IV): one shift for every
// arrival.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/engine/pilot.hpp"
#include "host/engine/witness.hpp"
#include "host/methods/gaussian/event.hpp"
#include "host/methods/gaussian/methods.hpp"
#include "host/methods/gaussian/paths.hpp"
#include "host/model/levinson.hpp"
#include "kernels/random/normal.hpp"

namespace raretail::gaussian {
namespace {

/// The table takes work in the square of this.
constexpr Index most_slots = Index{1} << 17;
constexpr Index most_table_values = Index{4} << 20;
constexpr Index search_replications = 2048;

/// Levinson's recursion for C⁻¹1, kept at stops that are a fixed share of their time apart. It
/// ends early if the time runs out.
TwistTable table_for(Covariance const& covariance, Index slots, Stopwatch const& clock) {
  constexpr Index between_looks = 1024;
  TwistTable table;
  Levinson recursion(covariance.lags(slots));
  std::vector<double> solution(slots + 1);
  double information = 0;
  double unexplained = 1;  // one less the sum of the predictor's weights
  Index last = 0;
  for (Index k = 0; k < slots; ++k) {
    if ((k + 1) % between_looks == 0 && clock.left() <= 0) break;
    auto const predictor = recursion.coefficients();
    double const gain = unexplained / recursion.variance();
    for (Index i = 0; i < k; ++i) solution[i] -= gain * predictor[i];
    solution[k] = gain;
    information += gain * unexplained;
    if (k + 1 < slots) unexplained *= 1 - recursion.advance();
    if (k + 1 < slots && k - last < last * slots / most_table_values) continue;
    table.widest_gap = std::max(table.widest_gap, k - last);
    table.stop.push_back(last = k + 1);
    table.start.push_back(std::ssize(table.weights));
    table.information.push_back(information);
    for (Index i = 0; i <= k; ++i) table.weights.push_back(solution[i] - solution[i + 1]);
  }
  return table;
}

/// The paper's margin / H - margin for FGN. In general, the drift that arrives at the likeliest
/// time.
double optimal_drift(Event const& event) {
  double drift = event.level / event.profile.likeliest;
  if (auto const hurst = event.covariance().fgn_hurst(); hurst && event.margin() > 0) {
    drift = std::max(event.margin() / *hurst - event.margin(), event.level / event.profile.horizon);
  }
  return std::max(drift, -event.margin());
}

/// Too strong a twist crosses early every time. The late crossings that it never draws would have
/// had the largest weights, so nothing in its own scores shows that they are missing.
bool misses_late_crossings(Event const& event, double drift, Goal const& goal) {
  // One in about as many replications as the run will have.
  double const log_rarest = 2 * std::log(std::min(goal.precision(), 1.0 / 16));
  Boundary const twisted{.covariance = &event.covariance(), .level = -event.level, .margin = drift};
  double missed = 0;
  for (Stretch const& stretch : event.profile.stretches) {
    if (log_normal_tail(twisted.distance(stretch.time)) < log_rarest) missed += stretch.share;
  }
  return missed > goal.precision() / 3;
}

/// Under negative correlation, the likeliest path to a level is far from a steady drift.
bool has_negative_lag(Covariance const& covariance, Index slots) {
  constexpr Index most_lags = 4096;
  auto const lags = covariance.lags(std::min(slots, most_lags));
  return std::ranges::any_of(lags, [&](double lag) { return lag < -1e-9 * lags.front(); });
}

struct Twister {
  Problem const& problem;
  Event const& event;
  std::shared_ptr<TwistTable const> table;
  std::shared_ptr<PathParams const> paths;
  Index points;

  [[nodiscard]] Part part(double drift) const {
    TwistParams const params{{.points = points,
                              .shift = drift + event.margin(),
                              .drift = drift,
                              .level = event.level,
                              .buffer = event.buffer,
                              .loss = event.loss,
                              .log_unit = event.profile.log_lower_bound},
                             table};
    StopRule stop{.level = event.level, .slope = -drift, .grace = table->widest_gap};
    if (event.loss) stop.level = infinity;
    return part_of(problem, {.paths = paths, .scorer = params, .stop = stop},
                   static_cast<double>(points));
  }

  /// Of one score, over its squared mean.
  [[nodiscard]] std::vector<double> variances_at(std::vector<double> const& drifts) const {
    std::vector<Part> trials;
    for (double const drift : drifts) trials.push_back(part(drift));
    std::vector<double> variances;
    for (auto const& tallies :
         pilots(problem, trials, problem.goal.first(1), search_replications)) {
      Pooled const pooled(tallies);
      variances.push_back(
          pooled.has_enough_hits() ? pooled.variances[0] / (pooled.mean * pooled.mean) : infinity);
    }
    return variances;
  }

  /// The paper's search: the floor of the valley of the normalised variance.
  double search(std::vector<Detail>& details) const {
    double const centre = optimal_drift(event) + event.margin();
    // The valley narrows as the event gets rarer.
    double const step =
        0.6 / std::max(event.profile.boundary.distance(event.profile.likeliest), 3.0);
    std::vector<double> drifts;
    for (int i = -4; i <= 4; ++i) drifts.push_back(centre * (1 + i * step) - event.margin());
    auto variances =
        problem.tuning.numbers("valley", drifts.size(), [&] { return variances_at(drifts); });
    // Those that there was no time for.
    variances.resize(drifts.size(), infinity);
    auto const floor = std::ranges::min_element(variances);
    double const best =
        *floor < infinity ? drifts[floor - variances.begin()] : optimal_drift(event);
    details.push_back({.name = "valley_twists", .value = drifts});
    details.push_back({.name = "valley_variances", .value = variances});
    return best;
  }
};

}  // namespace

double forecast_twist(Problem const& problem) {
  if (problem.model.settings().has("twist")) return 0;  // the scenario asks for it
  double const precision = problem.goal.precision();
  double work = 0;
  double longest = 0;
  for (Event const& event : events_of(problem)) {
    // Its weights are known to behave for FGN with H of 1/2 or more, in an unlimited buffer.
    if (!event.is_crossing() || event.covariance().fgn_hurst().value_or(0) < 0.5) return infinity;
    longest = std::max(longest, event.profile.horizon);
    work += std::max(0.3 / (precision * precision), 256.0) * path_work(event.profile.horizon);
  }
  return longest <= most_slots && problem.goal.rel_error ? work + longest * longest : infinity;
}

Plan plan_twist(Problem const& problem) {
  Fields const settings = problem.model.settings();
  std::string const rule = settings.has("twist") ? settings.text("twist") : "optimal";
  bool const given = !rule.empty() && std::isalpha(static_cast<unsigned char>(rule[0])) == 0;
  if (!given) require_choice(settings.place("twist") + ": twist", rule, {"optimal", "search"});
  PathMaker maker(problem.model, problem.single_precision, problem.tuning);
  Index const most = std::min(maker.most_slots(), most_slots);
  auto const& events = events_of(problem);
  Index longest = 1;
  for (Event const& event : events) {
    if (!event.underflows()) longest = std::max(longest, event.slots(problem, most));
  }
  auto const table = std::make_shared<TwistTable const>(
      table_for(events.front().covariance(), longest, problem.goal.clock));
  Plan plan;
  for (Event const& event : events) {
    Index const needed = event.underflows() ? 1 : event.slots(problem, most);
    Index const points =
        table->stop[first_at_least(table->stop.data(), std::ssize(table->stop), needed)];
    LevelPlan level =
        event.outline(problem, static_cast<double>(points), event.profile.log_lower_bound);
    if (!event.underflows()) {
      Twister const twister{.problem = problem,
                            .event = event,
                            .table = table,
                            .paths = maker.paths(points),
                            .points = points};
      double drift = given ? settings.number("twist", {}, Dimension::rate) : optimal_drift(event);
      if (rule == "search") drift = twister.search(level.details);
      level.details.push_back({.name = "twist", .value = drift});
      level.details.push_back(detail_of(*twister.paths));
      level.terms = {plan.add(twister.part(drift))};
      bool const early = event.is_crossing() && misses_late_crossings(event, drift, problem.goal);
      if (given && early && level.doubt.empty()) {
        level.doubt = "the twist is so strong that it misses late crossings that matter";
        level.advice = fmt::format("try a twist near {:.3g}", optimal_drift(event));
      }
      if (level.doubt.empty() && (early || has_negative_lag(event.covariance(), points)))
        add_witness(problem, problem.levels[plan.levels.size()], by_mixture(plan_mixture), level);
      if (level.advice.empty()) level.advice = "try another twist, or --method mixture";
    }
    plan.levels.push_back(std::move(level));
  }
  return plan;
}

}  // namespace raretail::gaussian
