// What a method hands to the engine: experiments to run, and how their tallies make each answer.
#pragma once

#include <any>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <typeindex>
#include <vector>

#include "host/engine/tuning.hpp"
#include "host/model/model.hpp"
#include "host/support/clock.hpp"
#include "kernels/device/sampler.hpp"
#include "raretail/result.hpp"
#include "raretail/subsets.hpp"

namespace raretail {

/// When to stop, and with which random numbers.
struct Goal {
  std::uint64_t seed = 1;
  std::optional<double> rel_error;
  std::optional<Index> replications;
  Stopwatch clock;
  bool has_time_limit = false;  // of the caller's own
  std::shared_ptr<Cluster> cluster;
  /// Told how much counted work a pilot or an estimate is about to ask of the backend, as far as
  /// that is known. It may throw, to have the run begin again on another.
  std::function<void(double)> announce;

  /// The relative error that the run should end with, for choosing horizons and grids.
  [[nodiscard]] double precision() const {
    return rel_error ? *rel_error : 1 / std::sqrt(static_cast<double>(replications.value_or(1)));
  }

  /// Whether the run may spend more to see its rare large scores, as one at the default error does.
  [[nodiscard]] bool is_careful() const { return precision() < 0.07; }

  /// Experiments that must be independent take different numbers.
  [[nodiscard]] Replication first(std::uint16_t experiment) const {
    return {.seed = seed, .number = std::uint64_t{experiment} << 48U};
  }
};

struct Problem {
  Model const& model;
  std::vector<double> levels;  // those whose answer is not known beforehand
  Backend const& backend;
  int threads;
  bool single_precision;
  Goal goal;
  SubsetFunction subsets;
  Tuning tuning;
  mutable std::map<std::type_index, std::any> kept{};

  /// What the methods of one family would each work out alike, once one of them has. There is one
  /// of each type, and it starts empty.
  template <class Shared>
  Shared& shared() const {
    return std::any_cast<Shared&>(kept.try_emplace(typeid(Shared), Shared{}).first->second);
  }

  /// The same goal for another model.
  [[nodiscard]] Problem about(Model const& other, std::vector<double> its_levels) const {
    return {other, std::move(its_levels), backend, threads, single_precision, goal, subsets,
            tuning};
  }
};

/// One experiment. Work is counted, not timed, in units of about a nanosecond of one core.
struct Part {
  std::unique_ptr<Sampler> sampler;
  double work = 1;  // of one replication
  Index chunk = 8;
  Index least = 256;  // replications before its variance is believed
  std::uint16_t experiment = 0;
};

/// A chunk that is long enough to hide the cost of handing it out.
inline Index chunk_for(double work, Index multiple = 8) {
  return round_up(static_cast<Index>(lesser(1e5 / work, 4096.0)) + 1, multiple);
}

enum class ScoreKind : std::uint8_t {
  indicator,  // 0 or 1
  share,      // between 0 and 1, unweighted
  weighted
};

/// The `skew_sought` of a careful run.
inline constexpr double careful_skew = 0.025;

struct LevelPlan {
  struct Term {
    Index part = 0;
    Index output = 0;

    bool operator==(Term const&) const = default;
  };
  /// Each of these three has the doubt that it raises.
  struct Alarm {
    Term term;  // is not zero when a replication was cut short
    std::string doubt;
  };
  struct Witness {
    double estimate = 0;  // by another method, which this one must agree with
    double std_error = 0;
    std::string doubt;
  };
  struct Bound {
    double estimate = 0;
    std::string doubt;
  };

  std::vector<Term> terms;  // the answer is `scale` times the sum of their means
  double scale = 1;
  ScoreKind kind = ScoreKind::weighted;
  std::optional<double> exact;  // with no terms

  double ceiling = 1;     // the answer is known not to exceed this
  double systematic = 0;  // a relative standard error that replications cannot reduce
  double least_work = 0;  // that the precision asked for would take
  double harmless = 0;    // a relative standard error below which skew is no reason to go on
  std::string doubt;      // a reason to flag the level however precise it looks
  std::string advice;     // what to try if it is flagged
  /// Counted work after which the level is no longer pursued, unless the caller set a limit.
  double patience = infinity;
  /// A sample with more skew than this is reliable enough, but goes on while that costs little.
  double skew_sought = infinity;
  std::optional<Alarm> alarm;
  std::optional<Witness> witness;
  std::optional<Bound> depth;   // the least estimate that the method is trusted with
  std::optional<Bound> height;  // and the most

  std::optional<double> lower_bound;
  std::optional<double> asymptote;
  std::vector<Detail> details;
};

struct Plan {
  std::vector<Part> parts;
  std::vector<LevelPlan> levels;
  std::vector<Detail> details;
  bool on_cpu = false;                      // whatever the backend
  std::shared_ptr<Model const> substitute;  // that the parts of an approximation refer to
  /// Of the method that made it, and then of any that solves its substitute.
  std::vector<double> revisions;

  /// Returns the part's first output as a term.
  LevelPlan::Term add(Part part) {
    parts.push_back(std::move(part));
    return {.part = std::ssize(parts) - 1};
  }
};

}  // namespace raretail
