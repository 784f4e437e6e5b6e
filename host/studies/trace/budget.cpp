#include "host/studies/trace/budget.hpp"

#include <algorithm>

#include "host/methods/replay.hpp"
#include "host/studies/seat.hpp"
#include "raretail/error.hpp"

namespace raretail {
namespace {

constexpr double answer_share = 0.7;
/// A change of H or of the tail usually moves an answer by far more than this.
constexpr double lesser_rel_error = 0.1;
constexpr double roughest_rel_error = 0.25;
/// Seconds for a lesser run when there is no limit, unless the answer itself took long.
constexpr double lesser_patience = 30;
constexpr double least_seconds = 1e-3;
constexpr std::size_t timed_slots = 1 << 14;

}  // namespace

Budget::Budget(Options const& options, std::size_t later)
    : options_(options),
      clock_(own_clock(options.time_limit.value_or(infinity), options)),
      waiting_(later) {}

void Budget::allow_for_replays(std::span<double const> work, double passes) {
  if (!options_.time_limit) return;
  auto const sample = work.first(std::min(work.size(), timed_slots));
  Stopwatch const watch;
  backlog(sample, 0);
  double const each =
      watch.seconds() * static_cast<double>(work.size()) / static_cast<double>(sample.size());
  kept_ = std::max(clock_.agreed(std::min(passes * each, clock_.left() / 2)), 0.0);
}

void Budget::add(std::vector<Job> const& lesser, double rel_error, std::vector<Job>& jobs) {
  for (Job const& job : lesser) {
    jobs.emplace_back([this, &job, rel_error](Options own) {
      // Runs that share a device start together, so each takes the smallest share.
      double const left = this->left();
      auto const sharing = static_cast<double>(std::max<std::size_t>(waiting_, 1));
      if (own_seat() == nullptr && waiting_ > 0) --waiting_;
      if (left <= 0) return std::string();
      if (!own.replications) own.rel_error = std::max(own.rel_error.value_or(0), rel_error);
      if (own.time_limit) {
        own.time_limit = std::max(left / sharing, least_seconds);
      } else if (!own.replications) {
        own.time_limit = std::max(lesser_patience, clock_.agreed(clock_.seconds()));
      }
      own.checkpoint.clear();
      own.precision = "single";  // its rounding is far below their error
      try {
        return job(own);
      } catch (InputError const&) {
        return std::string();
      }
    });
  }
}

void Budget::run(Job const& answer, std::vector<Job> const& lesser, FirstJob first) {
  waiting_ += lesser.size();
  std::vector<Job> jobs = {[&](Options own) {
    if (own.time_limit && *own.time_limit > 0)
      own.time_limit = std::max(answer_share * left(), least_seconds);
    return backend_ = answer(own);
  }};
  add(lesser, lesser_rel_error, jobs);
  run_jobs(jobs, options_, first);
}

void Budget::run_rough(std::vector<Job> const& lesser) {
  waiting_ = lesser.size();
  std::vector<Job> jobs;
  add(lesser, roughest_rel_error, jobs);
  Options options = options_;
  if (backend_ == "cuda") options.backend = backend_;
  run_jobs(jobs, options);
}

Options after(Stopwatch const& clock, Options options) {
  // A limit that is not positive is left for the run to refuse.
  if (options.time_limit && *options.time_limit > 0)
    options.time_limit =
        std::max(clock.agreed(*options.time_limit - clock.seconds()), least_seconds);
  return options;
}

void refuse_for_time(Options const& options, std::string const& stage) {
  if (interrupted(options)) throw std::runtime_error("interrupted before " + stage);
  throw InputError("--time-limit", "the time ran out before " + stage,
                   "Allow more time, or use a longer --slot so that the trace has fewer.");
}

}  // namespace raretail
