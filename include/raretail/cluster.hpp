// Several processes that share one run.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace raretail {

/// Every rank makes the same calls, and gets the result that one process would.
class Cluster {
 public:
  virtual ~Cluster() = default;
  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// The same among the ranks on this machine, which share its cores and GPUs.
  [[nodiscard]] virtual int local_rank() const = 0;
  [[nodiscard]] virtual int local_size() const = 0;

  virtual double least(double value) = 0;
  /// Puts every rank's `own` bytes one after another in `all`, which has room for `sizes`.
  virtual void gather(std::span<std::byte const> own, std::span<int const> sizes,
                      std::byte* all) = 0;
  /// Ends every rank, after a failure that the others may not share.
  virtual void abort(int status) = 0;
};

/// Starts MPI if mpirun or srun started this process with others, and is null otherwise.
std::shared_ptr<Cluster> join_mpi();

}  // namespace raretail
