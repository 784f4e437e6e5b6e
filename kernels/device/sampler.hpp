// What every backend offers: turn a job into tallies.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

#include "kernels/paths/path.hpp"
#include "kernels/random/philox.hpp"
#include "kernels/tally.hpp"

namespace raretail {

struct CopulaJob;
struct GaussianJob;
struct SynthesisParams;
struct TrafficJob;

/// Consecutive replications, tallied in chunks. Chunks are cut by replication number alone, so
/// that threads and batch sizes cannot change a result.
struct Batch {
  Replication first;  // for Gaussian paths, its number and `chunk` are multiples of 8
  Index count = 0;
  Index chunk = 0;  // only the last chunk may be shorter

  [[nodiscard]] Index chunks() const { return divide_up(count, chunk); }

  /// The part of this batch that starts `offset` replications in and has at most `most`.
  [[nodiscard]] Batch part(Index offset, Index most) const {
    return {.first = first + offset, .count = lesser(most, count - offset), .chunk = chunk};
  }
};

/// Runs the replications of one job. A replication gives one score for each of the job's outputs.
class Sampler {
 public:
  virtual ~Sampler() = default;

  /// One tally for each chunk and output, at [chunk * outputs + output].
  virtual std::vector<Tally> run(Batch const& batch) = 0;
};

/// One sampler's part in Backend::run_together().
struct Request {
  Sampler* sampler;
  Batch batch;
};

/// A device backend throws this between launches once Options::interrupt says so. The batch is
/// abandoned, and the samplers stay usable.
struct Interrupted : std::exception {
  [[nodiscard]] char const* what() const noexcept override { return "interrupted"; }
};

/// Even the smallest batch does not fit in a device's free memory.
struct DeviceMemoryError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The traffic of `count` replications, without its Gaussian part.
struct TrafficOrder {
  std::shared_ptr<SynthesisParams const> params;
  Replication first;
  Index count = 1;
  Index slots = 0;
};

/// Gets one replication's work in the slots from `begin`, and may change it.
using TakeTraffic = std::function<void(Index replication, Index begin, std::span<double> work)>;

class Backend {
 public:
  virtual ~Backend() = default;

  [[nodiscard]] virtual std::unique_ptr<Sampler> prepare(GaussianJob job) const = 0;
  [[nodiscard]] virtual std::unique_ptr<Sampler> prepare(CopulaJob job) const = 0;
  [[nodiscard]] virtual std::unique_ptr<Sampler> prepare(TrafficJob job) const = 0;

  /// The paths themselves, one after another, each as W(0) = 0, W(1), ..., W(points).
  [[nodiscard]] virtual std::vector<double> paths(PathParams const& params, Replication first,
                                                  Index count) const = 0;

  /// Hands over a stretch of slots of each replication in turn, and then the next stretch.
  virtual void traffic(TrafficOrder const& order, TakeTraffic const& take) const = 0;

  /// What each request's sampler would return by itself. A device backend shares launches among
  /// the requests of one family of kernels, and simply runs samplers that it did not make.
  [[nodiscard]] virtual std::vector<std::vector<Tally>> run_together(
      std::span<Request const> requests) const {
    std::vector<std::vector<Tally>> tallies;
    for (Request const& request : requests) tallies.push_back(request.sampler->run(request.batch));
    return tallies;
  }

  /// How many replications of this counted work, which is about nanoseconds of one core, it takes
  /// to fill the backend. It is 0 where computing ahead gains nothing, as on the CPU.
  [[nodiscard]] virtual Index filling(double /*work*/) const { return 0; }

  /// How many chunks it takes to occupy the hardware.
  [[nodiscard]] virtual Index width() const = 0;
};

}  // namespace raretail
