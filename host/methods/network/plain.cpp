// Plans plain Monte Carlo on paths, schedulers, packet sizes and probes.
#include <algorithm>

#include "host/engine/pilot.hpp"
#include "host/methods/bands.hpp"
#include "host/methods/network/job.hpp"
#include "host/methods/network/methods.hpp"
#include "host/methods/network/room.hpp"
#include "host/methods/network/window.hpp"
#include "raretail/error.hpp"

namespace raretail::network {
namespace {

constexpr double most_run_work = 2e8;
/// No run sees a level whose bound is below this, so it does not set the warm-up.
constexpr double least_log_bound = -18;

std::string advice_for(Model const& model) {
  std::string const obstacle = obstacle_to_tilting(model);
  return obstacle.empty() ? "use --method tilt, which reaches rare levels"
                          : "allow more time, since importance sampling does not cover " + obstacle;
}

/// Adds one simulator, and a level for each of its outputs.
void add_levels(Problem const& problem, NetworkParams const& job, Settling settling, Plan& plan) {
  Model const& model = problem.model;
  double const work = static_cast<double>(job.warm_up + job.window) * slot_work(model) + 2000;
  plan.on_cpu = plan.on_cpu || !suits_a_device(job);
  auto term = plan.add({.sampler = make_sampler(problem, job),
                        .work = work,
                        .chunk = chunk_for(work, 1),
                        .least = 64});
  LevelPlan level = averaged_level(problem, term, static_cast<double>(job.warm_up),
                                   static_cast<double>(job.window));
  if (model.measure.quantity == Quantity::loss) level.scale = 1 / model.offered_work();
  Index const outputs = std::max<Index>(std::ssize(job.bands.bands), 1);
  if (is_ratio(model)) {
    PilotMean const divisor = precise_pilot(problem, [&] {
      return Part{.sampler = make_sampler(problem, denominator_of(job)),
                  .work = work,
                  .chunk = chunk_for(work, 1),
                  .least = 64};
    });
    if (divisor.value > 0) level.scale = 1 / divisor.value;
    level.systematic = divisor.rel_error;
  }
  level.advice = advice_for(model);
  level.patience = std::min(level.patience, 1e12);
  doubt_if_unsettled(problem, settling, level);
  for (; level.terms[0].output < outputs; ++level.terms[0].output) plan.levels.push_back(level);
}

}  // namespace

bool is_ratio(Model const& model) {
  bool const lossy = std::any_of(model.links.begin(), model.links.end() - 1,
                                 [](Link const& link) { return link.buffer < infinity; });
  bool const policed = std::ranges::any_of(model.traffic.flows, [&](Flow const& flow) {
    return flow.is_policed() && model.is_watched(flow);
  });
  return model.measure.sampling == Sampling::burst_end ||
         (model.measure.quantity == Quantity::loss && (lossy || policed));
}

bool is_stationary_sample(Model const& model) {
  Sampling const sampling = model.measure.sampling;
  return sampling != Sampling::passive && sampling != Sampling::burst_end;
}

bool has_signed_traffic(Model const& model) {
  return std::ranges::any_of(model.traffic.flows,
                             [](Flow const& flow) { return flow.gaussian || flow.is_signed; });
}

std::string obstacle_to_tilting(Model const& model) {
  // The listing of ways grows faster than the square of either.
  if (model.links.size() > 16) return "more than 16 links";
  if (model.traffic.flows.size() > 32) return "more than 32 [[source]] tables";
  return is_stationary_sample(model) ? "" : "passive or burst-end sampling";
}

bool covers_plain(Model const& model) {
  return model.is_network();
}

Plan plan_plain(Problem const& problem) {
  Model const& model = problem.model;
  if (has_signed_traffic(model)) {
    throw InputError(
        model.name(),
        "passive and burst-end sampling cannot follow Gaussian, copula or negative traffic",
        "Remove sampling.");
  }
  slotted::Window const window =
      window_of(problem, most_run_work / slot_work(model), least_log_bound);
  Index slots = window.scalars.window;
  if (!model.measure.horizon && !model.settings().has("window"))
    slots = std::max(slots, static_cast<Index>(100 / model.measure.probe_rate));
  Plan plan;
  // Each buffer size is a network of its own. Other levels share one.
  bool const loss = model.measure.quantity == Quantity::loss;
  for (double const level : loss ? problem.levels : std::vector{0.0})
    add_levels(problem, job_for(problem, level, window.scalars.warm_up, slots), window.settling,
               plan);
  return plan;
}

}  // namespace raretail::network
