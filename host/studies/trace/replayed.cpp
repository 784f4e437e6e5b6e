#include "host/studies/trace/replayed.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "host/analysis/fit/question.hpp"
#include "host/methods/replay.hpp"
#include "host/support/regression.hpp"

namespace raretail {
namespace {

constexpr std::size_t blocks = 8;
/// A model that is closer than this to the replay gives much the same size.
constexpr double least_factor = 3;

/// The least x from 0 to `high` that meets a condition, which `high` itself does.
double least_meeting(std::function<bool(double)> const& meets, double high, double precision) {
  double const nothing = 1e-9 * high;
  for (double low = 0; high - low > precision * high;) {
    if (high < nothing) return 0;
    double const middle = low > 0 ? std::sqrt(low * high) : high / 8;
    (meets(middle) ? high : low) = middle;
  }
  return high;
}

/// The slots of the longest spell with a queue.
double longest_busy(Work work, double capacity) {
  double longest = 1;
  double busy = 0;
  for (double const length : backlog(work, capacity)) {
    busy = length > 0 ? busy + 1 : 0;
    longest = std::max(longest, busy);
  }
  return longest;
}

}  // namespace

Model queue_of(Scenario const& question, double capacity) {
  Value source;
  source["model"].data = "fgn";
  source["hurst"].data = 0.5;
  source["mean"].data = 1e-9 * capacity;
  source["variance"].data = 0.0;
  return read_model(with_source(with_capacity(question, capacity), std::move(source)));
}

std::optional<double> needed_capacity(Work work, Scenario const& question, double target,
                                      double precision) {
  // The question is read afresh each time, since a level may be a time.
  auto const measure = [&](double capacity) {
    Model const queue = queue_of(question, capacity);
    return replay(work, queue, std::ranges::max(queue.measure.levels));
  };
  double const peak = std::ranges::max(work);
  if (!measure(peak > 0 ? peak : 1)) return {};
  if (peak <= 0) return 0;
  return least_meeting([&](double capacity) { return measure(capacity) <= target; }, peak,
                       precision);
}

std::optional<double> needed_level(Work work, Model const& queue, double target) {
  auto const at_zero = replay(work, queue, 0);
  if (!at_zero) return {};
  if (*at_zero <= target) return 0;
  return least_meeting([&](double level) { return replay(work, queue, level) <= target; },
                       std::ranges::max(backlog(work, queue.link().capacity)) / queue.work_at(1),
                       1e-7);
}

Plausible plausible(Work work, Model const& queue, double level, double replayed) {
  std::vector<double> parts;
  std::size_t const length = work.size() / blocks;
  for (std::size_t i = 0; i < blocks; ++i) {
    double const part = replay(work.subspan(i * length, length), queue, level).value_or(0);
    parts.push_back(std::isnan(part) ? 0 : part);  // an idle block offers nothing to lose
  }
  // Three standard errors in the logarithm. One episode alone has an error of 1, and so a factor
  // of 20, which by Markov's inequality any model exceeds in at most one trace of 20.
  Moments const moments(parts);
  double const error =
      moments.mean > 0 ? std::min(std::sqrt(moments.variance / blocks) / moments.mean, 1.0) : 1;
  double const factor = std::max(std::exp(3 * error), least_factor);
  // A trace may happen to lack an event, unless it should have held ten episodes of it.
  double const capacity = queue.link().capacity;
  double const room = capacity - Moments(work).mean;
  double const episode =
      room > 0 ? longest_busy(work, capacity) + queue.work_at(level) / room : infinity;
  return {.low = replayed / factor,
          .high = std::max(replayed * factor, 10 * episode / static_cast<double>(work.size()))};
}

}  // namespace raretail
