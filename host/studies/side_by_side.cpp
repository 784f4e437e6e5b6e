#include "host/studies/side_by_side.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

#include "host/studies/seat.hpp"
#include "kernels/scores/copula/job.hpp"
#include "kernels/scores/gaussian_job.hpp"
#include "kernels/scores/traffic_job.hpp"

namespace raretail {
namespace {

using Tallies = std::vector<std::vector<Tally>>;

thread_local Seat const* seat_of_thread = nullptr;

/// One job and its thread. Only the holder of the turn touches anything but `has_turn`.
struct Runner {
  std::thread thread;
  bool has_turn = false;
  bool ended = false;
  bool short_of_memory = false;
  std::span<Request const> requests;
  Tallies tallies;
  std::exception_ptr launch_failure;
  std::shared_ptr<double> waited = std::make_shared<double>(0);
};

class Company {
 public:
  Company(Options const& options, ChosenBackend const& device)
      : options_(&options), device_(&device) {}

  void start(Job const& job, bool counts_all_time);
  /// Launches and hands round the turn until every job has ended, and throws what one threw.
  void finish();

  [[nodiscard]] bool is_stopping() const { return stopping_; }
  [[nodiscard]] std::deque<Runner> const& runners() const { return runners_; }
  [[nodiscard]] Backend const& backend() const { return *device_->backend; }
  [[nodiscard]] Index live() const { return std::ranges::count(runners_, false, &Runner::ended); }

  /// Called on a runner's thread.
  Tallies wait_for_launch(Runner& runner, std::span<Request const> requests);

 private:
  void work(Runner& runner, Job const& job, bool counts_all_time);
  void wait_for_turn(Runner const& runner);
  void hand_back(Runner& runner);
  void give_turn(Runner& runner);
  void launch(std::span<Runner* const> waiting);
  /// Calls the caller's own functions, which must be done on its thread.
  void attend();
  void fail(std::exception_ptr const& failure);

  Options const* options_;
  ChosenBackend const* device_;
  std::deque<Runner> runners_;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;  // of the turns and the two below
  std::optional<Progress> progress_;
  std::exception_ptr failure_;
  std::condition_variable turn_passed_;
};

/// The device, as one runner sees it.
class SharedBackend final : public Backend {
 public:
  SharedBackend(Company& company, Runner& runner) : company_(&company), runner_(&runner) {}

  [[nodiscard]] std::unique_ptr<Sampler> prepare(GaussianJob job) const override {
    return company_->backend().prepare(std::move(job));
  }
  [[nodiscard]] std::unique_ptr<Sampler> prepare(CopulaJob job) const override {
    return company_->backend().prepare(std::move(job));
  }
  [[nodiscard]] std::unique_ptr<Sampler> prepare(TrafficJob job) const override {
    return company_->backend().prepare(std::move(job));
  }
  [[nodiscard]] std::vector<double> paths(PathParams const& params, Replication first,
                                          Index count) const override {
    return company_->backend().paths(params, first, count);
  }
  void traffic(TrafficOrder const& order, TakeTraffic const& take) const override {
    company_->backend().traffic(order, take);
  }
  [[nodiscard]] Tallies run_together(std::span<Request const> requests) const override {
    // A sampler that drives others asks from within a launch, on the caller's thread.
    if (seat_of_thread == nullptr) return company_->backend().run_together(requests);
    return company_->wait_for_launch(*runner_, requests);
  }
  [[nodiscard]] Index filling(double work) const override {
    return divide_up(company_->backend().filling(work), company_->live());
  }
  [[nodiscard]] Index width() const override { return company_->backend().width(); }

 private:
  Company* company_;
  Runner* runner_;
};

void Company::fail(std::exception_ptr const& failure) {
  std::scoped_lock const lock(mutex_);
  if (!failure_) failure_ = failure;
  stopping_ = true;
}

void Company::wait_for_turn(Runner const& runner) {
  std::unique_lock lock(mutex_);
  turn_passed_.wait(lock, [&] { return runner.has_turn; });
}

void Company::hand_back(Runner& runner) {
  std::scoped_lock const lock(mutex_);
  runner.has_turn = false;
  turn_passed_.notify_all();
}

void Company::work(Runner& runner, Job const& job, bool counts_all_time) {
  wait_for_turn(runner);
  try {
    Seat seat{.device = *device_, .waited = counts_all_time ? nullptr : runner.waited};
    seat.device.backend = std::make_shared<SharedBackend>(*this, runner);
    seat_of_thread = &seat;
    Options own = *options_;
    own.interrupt = [this] { return is_stopping(); };
    if (own.progress) {
      own.progress = [this](Progress const& progress) {
        std::scoped_lock const lock(mutex_);
        progress_ = progress;
      };
    }
    job(std::move(own));
  } catch (DeviceMemoryError const&) {
    runner.short_of_memory = true;
  } catch (...) {
    fail(std::current_exception());
  }
  seat_of_thread = nullptr;
  runner.ended = true;
  hand_back(runner);
}

Tallies Company::wait_for_launch(Runner& runner, std::span<Request const> requests) {
  Stopwatch const watch;
  runner.requests = requests;
  hand_back(runner);
  wait_for_turn(runner);
  *runner.waited += watch.seconds();
  if (runner.launch_failure) std::rethrow_exception(std::exchange(runner.launch_failure, {}));
  return std::exchange(runner.tallies, {});
}

void Company::attend() {
  try {
    if (options_->interrupt && options_->interrupt()) stopping_ = true;
    std::unique_lock lock(mutex_);
    auto const progress = std::exchange(progress_, std::nullopt);
    lock.unlock();
    if (progress) options_->progress(*progress);
  } catch (...) {
    fail(std::current_exception());
  }
}

void Company::give_turn(Runner& runner) {
  std::unique_lock lock(mutex_);
  runner.has_turn = true;
  turn_passed_.notify_all();
  for (bool back = false; !back;) {
    // By the system's clock, since an emulator may stop the steady one and leave this spinning.
    auto const soon = std::chrono::system_clock::now() + std::chrono::milliseconds(50);
    back = turn_passed_.wait_until(lock, soon, [&] { return !runner.has_turn; });
    lock.unlock();
    attend();
    lock.lock();
  }
}

void Company::start(Job const& job, bool counts_all_time) {
  Runner& runner = runners_.emplace_back();
  try {
    runner.thread = std::thread([&, counts_all_time] { work(runner, job, counts_all_time); });
  } catch (...) {
    runners_.pop_back();
    fail(std::current_exception());
    return;
  }
  give_turn(runner);
}

void Company::launch(std::span<Runner* const> waiting) {
  std::vector<Request> requests;
  for (Runner const* runner : waiting)
    requests.insert(requests.end(), runner->requests.begin(), runner->requests.end());
  Stopwatch const watch;
  try {
    Tallies tallies = backend().run_together(requests);
    auto next = std::make_move_iterator(tallies.begin());
    for (Runner* runner : waiting) {
      runner->tallies.assign(next, next + std::ssize(runner->requests));
      next += std::ssize(runner->requests);
    }
  } catch (...) {
    for (Runner* runner : waiting) runner->launch_failure = std::current_exception();
  }
  // Each counts an equal share of the launch as its own time.
  for (Runner const* runner : waiting)
    *runner->waited -= watch.seconds() / static_cast<double>(waiting.size());
  attend();
}

void Company::finish() {
  while (live() > 0) {
    std::vector<Runner*> waiting;
    for (Runner& runner : runners_) {
      if (!runner.ended) waiting.push_back(&runner);
    }
    launch(waiting);
    for (Runner* runner : waiting) give_turn(*runner);
  }
  for (Runner& runner : runners_) runner.thread.join();
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace

Seat const* own_seat() {
  return seat_of_thread;
}

std::size_t run_side_by_side(std::span<Job const> jobs, Options const& options,
                             ChosenBackend const& device, bool first_counts_all_time) {
  Company company(options, device);
  for (Job const& job : jobs) {
    company.start(job, first_counts_all_time && &job == jobs.data());
    if (company.is_stopping()) break;
  }
  company.finish();
  for (std::size_t i = 0; i < company.runners().size(); ++i) {
    if (company.runners()[i].short_of_memory) jobs[i](options);
  }
  return company.runners().size();
}

}  // namespace raretail
