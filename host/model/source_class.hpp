// What the methods may know of a class of sources. A class is all the copies of one [[source]].
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/model/laws.hpp"
#include "kernels/sources/batches.hpp"
#include "kernels/sources/renewal.hpp"

namespace raretail {

/// A source that is active in a smaller share of the slots may not be seen at all in a run.
inline constexpr double seldom_active = 1e-3;

/// A reader states the abilities that its model has, and leaves out the rest. Methods ask for them,
/// and never for the model.
struct SourceClass {
  double mean = 0;         // work a slot
  double peak = infinity;  // the most that a slot can bring
  double grain = 1;        // what one busy source typically brings in a slot
  bool whole = false;      // every slot brings a whole number
  /// Its laws by name, to plot and to look for heavy tails in.
  std::vector<std::pair<std::string, Law>> laws{};

  /// The traffic as ON/OFF periods or bursts, which have a cumulant. If they are the same traffic
  /// exactly, long-period sampling can tilt them in its place.
  std::optional<Periods> periods{};
  bool periods_are_exact = false;
  /// The traffic as independent batches, or as a Poisson count of this mean, in each slot.
  std::optional<Batches> batches{};
  std::optional<double> poisson{};
  /// The traffic as single packets in continuous time.
  std::optional<Renewal> packets{};
  /// Roughly, the variance of its work over a time and under a tilt theta, beyond what `periods`
  /// and `batches` account for. It sets the warm-up.
  std::function<double(double time, double theta)> variance{};

  Index repeat = 0;       // the slots after which it has brought exactly its mean, if any
  bool replayed = false;  // it is one recorded trace, with no chance in it but its phase
  bool redraws = false;   // add_class() reads this off the kernel

  [[nodiscard]] bool has_heavy_law() const {
    return std::ranges::any_of(laws, [](auto const& named) { return is_heavy(named.second); });
  }
  /// Whether the kernel itself follows `periods`, and so can show them to a subset function.
  [[nodiscard]] bool follows_periods() const { return periods_are_exact && !poisson; }
  [[nodiscard]] bool alternates() const {
    return periods && periods_are_exact && !periods->are_bursts();
  }
};

}  // namespace raretail
