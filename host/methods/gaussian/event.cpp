#include "host/methods/gaussian/event.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/methods/gaussian/methods.hpp"
#include "raretail/error.hpp"

namespace raretail::gaussian {
namespace {

double tolerance_of(Problem const& problem) {
  return std::min(1e-3, problem.goal.precision() / 10);
}

/// A finite buffer has forgotten its start once it has been empty or full. That takes the time
/// to cross it by drift or by chance, of which this allows forty.
double forgetting_time(Boundary const& boundary, double buffer) {
  double const by_drift = std::min(buffer / std::max(std::fabs(boundary.margin), 1e-300), 1e18);
  return 40 * std::ceil(time_of_variance(*boundary.covariance, buffer * buffer, by_drift + 1));
}

Profile profile_of(Problem const& problem, Boundary const& boundary, double buffer) {
  double const tolerance = tolerance_of(problem);
  if (auto const horizon = problem.model.measure.horizon) {
    return {boundary, static_cast<double>(*horizon), tolerance};
  }
  if (boundary.margin <= 0) return {boundary, forgetting_time(boundary, buffer), tolerance};
  Profile steady(boundary, std::nullopt, tolerance);
  if (buffer == infinity) return steady;
  // A rare burst keeps the queue between its ends for as long as it lasts.
  double const burst = steady.log_lower_bound < -2 ? 40 * steady.likeliest : 0;
  double const enough = std::max(forgetting_time(boundary, buffer), burst);
  return enough < steady.horizon ? Profile(boundary, enough, tolerance) : steady;
}

/// exp(-x²/2) at the least distance x. For FGN, time is taken as continuous.
double asymptote_of(Event const& event) {
  Boundary const& boundary = event.profile.boundary;
  double distance = boundary.distance(event.profile.likeliest);
  if (auto const time = boundary.nearest_time();
      time && (!event.transient || *time <= event.profile.horizon))
    distance = event.level > 0 ? boundary.distance(*time) : 0;
  return distance > 0 ? std::exp(-distance * distance / 2) : 1;
}

}  // namespace

bool covers(Model const& model) {
  return model.traffic.gaussian && !model.traffic.has_copula() && model.traffic.classes.empty() &&
         model.is_one_queue() && model.measure.quantity != Quantity::pmf;
}

std::vector<Event> const& events_of(Problem const& problem) {
  auto& known = problem.shared<std::shared_ptr<std::vector<Event> const>>();
  if (known) return *known;
  Model const& model = problem.model;
  std::vector<Event> events;
  if (!model.traffic.gaussian) throw std::logic_error("events need Gaussian traffic");
  for (double const level : problem.levels) {
    Boundary const boundary{.covariance = &model.traffic.gaussian->covariance,
                            .level = model.work_at(level),
                            .margin = model.link().capacity - model.traffic.mean};
    events.push_back({.level = boundary.level,
                      .buffer = model.buffer_at(level),
                      .loss = model.measure.quantity == Quantity::loss,
                      .transient = model.measure.horizon.has_value(),
                      .mean = model.traffic.mean,
                      .profile = profile_of(problem, boundary, model.buffer_at(level))});
  }
  known = std::make_shared<std::vector<Event> const>(std::move(events));
  return *known;
}

Index Event::slots(Problem const& problem, Index most) const {
  auto const limit = static_cast<double>(most);
  if (!transient) return static_cast<Index>(std::min(profile.horizon, limit));
  if (profile.horizon <= limit) return static_cast<Index>(profile.horizon);
  // Slots beyond every likely crossing change nothing.
  if (margin() > 0 && profile.stretches.back().time <= limit) {
    return static_cast<Index>(profile.stretches.back().time);
  }
  throw InputError(
      problem.model.name(),
      fmt::format("this method can follow {} slots, and the horizon is longer", grouped(most)),
      "Use longer slots, or --method mixture with an unlimited buffer.");
}

LevelPlan Event::outline(Problem const& problem, double horizon, double log_unit) const {
  LevelPlan plan{.scale = std::exp(log_unit) / (loss ? mean : 1)};
  // Work is lost only in a slot that would cross, and then at most that slot's excess.
  double const excess =
      std::sqrt(covariance().variance(profile.horizon)) + std::max(-margin(), 0.0);
  plan.ceiling =
      std::clamp(std::exp(profile.log_union_bound) * (loss ? excess / mean : 1) * 1.3, 1e-295, 1.0);
  if (is_crossing()) {
    plan.lower_bound = std::exp(profile.log_lower_bound);
    plan.asymptote = asymptote_of(*this);
  }
  plan.details = {{.name = "horizon", .value = horizon},
                  {.name = "likeliest_time", .value = profile.likeliest}};
  double const omitted = 1 - profile.share_until(horizon);
  bool const cut = horizon < std::min(profile.horizon, profile.stretches.back().time);
  bool const endless = !transient && is_crossing() && profile.stretches.back().share > 1e-6;
  if (underflows()) {
    plan.doubt = fmt::format("the probability is below {:.0e}, too small to compute", plan.ceiling);
    plan.advice = "ask for a lower level";
  } else if (endless || (cut && omitted > problem.goal.precision() / 3)) {
    plan.doubt =
        fmt::format("paths stop at {:.3g} slots, which misses crossings that matter", horizon);
    plan.advice = cut && is_crossing() ? "use --method mixture, or longer slots"
                                       : "use longer slots, or give a horizon";
  }
  return plan;
}

}  // namespace raretail::gaussian
