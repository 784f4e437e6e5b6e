#include "host/engine/pilot.hpp"

#include <algorithm>
#include <cmath>

#include "host/engine/feed.hpp"
#include "host/engine/stopping.hpp"

namespace raretail {
namespace {

std::vector<Tally> merged(std::vector<Tally> const& tallies, Index chunks) {
  std::vector<Tally> outputs(tallies.size() / chunks);
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    Tally& sum = outputs[i % outputs.size()];
    sum = MergeTallies{}(sum, tallies[i]);
  }
  return outputs;
}

Forecast forecast_of(Pooled const& pooled, double allowed) {
  if (pooled.mean <= 0) return {.low = 0, .high = 4 * pooled.count};
  double const growth =
      std::max(std::pow(pooled.rel_error() / allowed, 2), pooled.skew / pooled.bearable_skew());
  Forecast forecast = Forecast::around(pooled.count * growth, pooled);
  forecast.high *= 1.25;  // the last step may pass the need by a quarter
  return forecast;
}

/// Returns false if the clock cut it short.
bool run_until_precise(Problem const& problem, Part const& trial, Tally& all) {
  Goal const& goal = problem.goal;
  double const allowed = goal.precision() / 4;
  Index const longest_step = 1024 * trial.least;
  auto const filling = static_cast<double>(problem.backend.filling(trial.work));
  Feed feed(trial, goal.first(1));
  Forecast forecast;
  for (Index done = 0;;) {
    Index const more = round_up(std::clamp(done / 4, trial.least, longest_step), trial.chunk);
    if (feed.ready() < more) {
      auto const due = static_cast<double>(done + more);
      if (goal.announce) goal.announce(std::max(forecast.high, due) * trial.work);
      // The clock is read only between launches, so they grow by a bounded factor.
      double const end = std::min({forecast.high, std::max(forecast.low, due) + filling, 16 * due,
                                   due + static_cast<double>(longest_step)});
      Index const count = filling > 0 ? std::max(static_cast<Index>(end) - done, more) : more;
      Request const request = feed.request(round_up(count, trial.chunk) - feed.ready());
      feed.store(request, problem.backend.run_together({&request, 1}).front());
    }
    std::vector<Tally> step;
    feed.take(more, step);
    all = MergeTallies{}(all, step[0]);
    done += more;
    Pooled const pooled({all});
    bool const precise = pooled.rel_error() <= allowed && !pooled.is_skewed();
    bool const hopeless = done > longest_step && (pooled.is_skewed() || pooled.mean <= 0);
    if (precise || hopeless) return true;
    // Half of the time is left for the estimate itself.
    if (goal.clock.half_gone()) return false;
    forecast = forecast_of(pooled, allowed);
  }
}

}  // namespace

std::vector<Tally> pilot(Sampler& sampler, Replication first, Index count, Index chunk) {
  Batch const batch{.first = first, .count = count, .chunk = chunk};
  return merged(sampler.run(batch), batch.chunks());
}

std::vector<std::vector<Tally>> pilots(Problem const& problem, std::span<Part const> trials,
                                       Replication first, Index count) {
  std::vector<Request> requests;
  double work = 0;
  for (Part const& trial : trials) {
    requests.push_back(Feed(trial, first).request(count));
    work += static_cast<double>(count) * trial.work;
  }
  if (problem.goal.announce) problem.goal.announce(work);
  // The CPU gains nothing from having them together, and looks at the clock after each.
  std::size_t const at_once = problem.backend.filling(work) > 0 ? requests.size() : 1;
  std::vector<std::vector<Tally>> found;
  while (found.size() < requests.size() && problem.goal.clock.left() > 0) {
    for (auto const& tallies :
         problem.backend.run_together(std::span(requests).subspan(found.size(), at_once)))
      found.push_back(merged(tallies, requests[found.size()].batch.chunks()));
  }
  return found;
}

PilotMean precise_pilot(Problem const& problem, std::function<Part()> const& make_trial) {
  Tuning::Numbers& kept = problem.tuning.entry("mean");
  if (kept.size() == 3) return {.value = kept[0], .rel_error = kept[1], .skewed = kept[2] != 0};
  Tally all;
  bool const whole = run_until_precise(problem, make_trial(), all);
  Pooled const pooled({all});
  PilotMean const mean{.value = pooled.mean * pooled.unit,
                       .rel_error = std::min(pooled.rel_error(), 1.0),
                       .skewed = pooled.is_skewed()};
  // A resumed run may have the time to do better.
  if (whole) kept = {mean.value, mean.rel_error, mean.skewed ? 1.0 : 0.0};
  return mean;
}

}  // namespace raretail
