// The mixture estimator, on whichever of three layouts is the least work.
#include <algorithm>
#include <cmath>
#include <utility>

#include "host/estimate/gaussian/grid.hpp"
#include "host/estimate/gaussian/methods.hpp"
#include "host/estimate/gaussian/window.hpp"

namespace raretail::gaussian {
namespace {

constexpr double typical_variance = 0.5;  // of one score, over the squared probability
constexpr Index least_corrections = 64;
/// Paths longer than this are thinned wherever the error of doing so is small.
constexpr double long_path = 1 << 17;

enum class Watch : std::uint8_t {
  slots,        // every slot of every path
  two_levels,   // a grid on most paths, and on a few what the grid misses: still unbiased
  extrapolated  // a fine grid alone, extrapolated to the slots
};

struct Layout {
  Watch watch = Watch::slots;
  std::vector<double> times;
  double work = infinity;
  double systematic = 0;
};

double slot_work(double slots) {
  return path_work(slots) + 1.5 * slots + 300;
}

double grid_work(double points) {
  return path_work(Generator::grid, points) + 3 * points + 300;
}

double grid_setup(double points) {
  return points * points * (points / 6 + 60);
}

double replications_for(Problem const& problem) {
  return std::max(typical_variance / std::pow(problem.goal.precision(), 2), 256.0);
}

/// The share of crossings that a grid misses, for each unit of its roughness. It is 0.58 for
/// Brownian motion and vanishes as paths become straight.
double miss_rate(Event const& event) {
  Profile const& profile = event.profile;
  double const sojourn = profile.stretch_at(profile.likeliest).sojourn;
  double const growth =
      event.covariance().variance(2 * sojourn) / event.covariance().variance(sojourn);
  return std::clamp(1.2 * (1 - std::log2(growth) / 2), 0.01, 1.2);
}

Layout two_levels(Problem const& problem, Event const& event, Index points) {
  double const horizon = event.profile.horizon;
  Layout layout{.watch = Watch::two_levels,
                .times = times_by_share(event.profile, horizon, points)};
  Roughness const roughness = roughness_of(event.profile, layout.times);
  // On a rough grid the corrections are large and skewed.
  if (roughness.mean > 0.7) return layout;
  auto const size = static_cast<double>(layout.times.size());
  double const on_grid = std::sqrt(typical_variance * grid_work(size));
  double const on_slots = miss_rate(event) * std::sqrt(2 * roughness.square * slot_work(horizon));
  double const unit = (on_grid + on_slots) / std::pow(problem.goal.precision(), 2);
  layout.work = grid_setup(size) + std::max(unit * on_grid, 256 * grid_work(size)) +
                std::max(unit * on_slots, least_corrections * slot_work(horizon));
  return layout;
}

Layout extrapolated(Problem const& problem, Event const& event) {
  Layout layout{.watch = Watch::extrapolated};
  for (Index const points : {256, 512, 1024}) {
    layout.times = times_by_share(event.profile, event.profile.horizon, points);
    layout.systematic = miss_rate(event) * roughness_of(event.profile, layout.times).mean / 4;
    if (layout.systematic < problem.goal.precision() / 8) break;
  }
  auto const size = static_cast<double>(layout.times.size());
  layout.work = grid_setup(size) + replications_for(problem) * grid_work(size);
  return layout;
}

Layout choose_layout(Problem const& problem, Event const& event, Index most_slots) {
  std::string const grid =
      problem.model.settings().choice("grid", {"auto", "full", "thinned"}, "auto");
  double const horizon = event.profile.horizon;
  if (grid == "thinned" || (grid == "auto" && horizon > long_path)) {
    Layout thinned = extrapolated(problem, event);
    bool const accurate = thinned.systematic < problem.goal.precision() / 3;
    if (accurate || grid == "thinned" || horizon > static_cast<double>(most_slots)) return thinned;
  }
  Layout best{.work = replications_for(problem) * slot_work(horizon)};
  // A fixed number of replications is a number of whole paths.
  if (grid == "full" || problem.goal.replications) return best;
  for (Index const points : {64, 128, 256, 512}) {
    if (static_cast<double>(4 * points) > horizon) break;
    Layout layout = two_levels(problem, event, points);
    if (layout.work < best.work) best = std::move(layout);
  }
  return best;
}

/// `points` gives each anchor's place on the path.
MixtureParams anchored_at(Event const& event, std::vector<double> const& times,
                          std::vector<Index> const& points) {
  Boundary const& boundary = event.profile.boundary;
  auto const shares = shares_of(event.profile, times);
  MixtureParams params;
  params.log_unit = event.profile.log_lower_bound;
  double sum = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    double const theta = boundary.theta(times[i]);
    params.anchors.push_back({.point = points[i],
                              .deviation = std::sqrt(event.covariance().variance(times[i])),
                              .theta = theta,
                              .offset = std::log(shares[i]) - theta * boundary.at(times[i]) / 2,
                              .log_weight = std::log(shares[i])});
    params.cumulative.push_back(sum += shares[i]);
  }
  return params;
}

Part on_slots(Problem const& problem, Event const& event, std::vector<double> const& anchors,
              Index slots, std::shared_ptr<PathParams const> paths, bool correction) {
  MixtureParams params = anchored_at(event, anchors, {anchors.begin(), anchors.end()});
  params.points = slots;
  params.on_anchors = correction ? -1 : 0;
  params.variance = event.covariance().variances(slots);
  for (Index k = 0; k <= slots; ++k)
    params.boundary.push_back(event.profile.boundary.at(static_cast<double>(k)));
  Part part = part_of(problem, {.paths = std::move(paths), .scorer = std::move(params)},
                      1.5 * static_cast<double>(slots) + 300);
  if (correction) {
    part.least = least_corrections;
    part.experiment = 1;
  }
  return part;
}

/// With `extrapolate`, every fourth time makes a coarser grid, and the difference between the two
/// is continued to the slots as by Richardson.
Part on_grid(Problem const& problem, Event const& event, std::vector<double> const& times,
             bool extrapolate) {
  Index const size = std::ssize(times);
  Index const stride = extrapolate ? 4 : 1;
  std::vector<double> anchors;
  std::vector<Index> points;
  for (Index i = (size - 1) % stride; i < size; i += stride) {
    anchors.push_back(times[i]);
    points.push_back(i + 1);
  }
  MixtureParams params = anchored_at(event, anchors, points);
  params.points = size;
  if (extrapolate) {
    double const fine = roughness_of(event.profile, times).mean;
    double const coarse = roughness_of(event.profile, anchors).mean;
    params.on_anchors = coarse > fine ? -std::min(fine / (coarse - fine), 4.0) : 0;
    params.on_points = 1 - params.on_anchors;
  }
  params.boundary = {event.level};
  for (double const time : times) params.boundary.push_back(event.profile.boundary.at(time));
  for (double const anchor : anchors) {
    params.covariances.push_back(0);
    for (double const time : times)
      params.covariances.push_back(event.covariance().between(anchor, time));
  }
  return part_of(
      problem,
      {.paths = std::make_shared<PathParams const>(grid_paths(event.covariance(), times)),
       .scorer = std::move(params)},
      3 * static_cast<double>(size) + 300);
}

void plan_crossing(Problem const& problem, Event const& event, PathMaker& maker, Plan& plan) {
  Layout const layout = choose_layout(problem, event, maker.most_slots());
  bool const thinned = layout.watch == Watch::extrapolated;
  Index const slots = thinned ? 0 : event.slots(problem, maker.most_slots());
  LevelPlan level =
      event.outline(problem, thinned ? event.profile.horizon : static_cast<double>(slots),
                    event.profile.log_lower_bound);
  if (layout.watch != Watch::slots) {
    level.terms.push_back(plan.add(on_grid(problem, event, layout.times, thinned)));
    level.details.push_back(
        {.name = "grid_points", .value = static_cast<double>(layout.times.size())});
  }
  if (thinned) {
    level.systematic = layout.systematic;
    level.details.push_back({.name = "grid_error", .value = layout.systematic});
  } else {
    bool const correction = layout.watch == Watch::two_levels;
    auto const anchors = correction ? layout.times
                                    : times_by_sojourn(event.profile, static_cast<double>(slots),
                                                       0.25, slots / 4 + 256);
    auto const paths = maker.paths(slots);
    level.details.push_back(detail_of(*paths));
    level.terms.push_back(plan.add(on_slots(problem, event, anchors, slots, paths, correction)));
  }
  plan.levels.push_back(std::move(level));
}

}  // namespace

double forecast_mixture(Problem const& problem) {
  double work = 0;
  for (Event const& event : events_of(problem)) {
    if (event.underflows() || !event.is_crossing()) continue;
    work += choose_layout(problem, event, PathMaker::most_circulant_slots).work / 2;
  }
  return work;
}

Plan plan_mixture(Problem const& problem) {
  PathMaker maker(problem.model, problem.single_precision);
  Plan plan;
  for (Event const& event : events_of(problem)) {
    if (event.underflows()) {
      plan.levels.push_back(event.outline(problem, event.profile.horizon, 0));
    } else if (event.is_crossing()) {
      plan_crossing(problem, event, maker, plan);
    } else {
      plan_window(problem, event, true, maker, plan);
    }
  }
  return plan;
}

}  // namespace raretail::gaussian
