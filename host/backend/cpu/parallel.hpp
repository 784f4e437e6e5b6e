// An OpenMP loop that carries exceptions out.
#pragma once

#include <atomic>
#include <exception>
#include <mutex>

#include "kernels/portable.hpp"

namespace raretail {

/// Each thread calls `make_worker()` once, and its result on the tasks that it takes.
template <class MakeWorker>
void parallel_tasks(Index tasks, int threads, MakeWorker make_worker) {
  std::atomic<Index> next = 0;
  std::exception_ptr failure;
  std::mutex mutex;
  auto const team = static_cast<int>(greater<Index>(lesser<Index>(threads, tasks), 1));
#pragma omp parallel num_threads(team) if (team > 1)
  try {
    auto worker = make_worker();
    for (Index task = next++; task < tasks; task = next++) worker(task);
  } catch (...) {
    next = tasks;
    std::scoped_lock const lock(mutex);
    failure = std::current_exception();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace raretail
