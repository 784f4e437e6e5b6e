// How to run a scenario, as opposed to what it describes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "raretail/subsets.hpp"

namespace raretail {

struct Options {
  static constexpr double default_rel_error = 0.05;
  /// Applies only when none of the three stopping rules is given.
  static constexpr double default_time_limit = 120;

  /// Empty means the scenario's `[method] name`, or else "auto".
  std::string method;
  std::string backend = "auto";      ///< auto, cuda, cpu or reference
  std::string precision = "double";  ///< of the FFT that draws Gaussian paths: double or single
  std::uint64_t seed = 1;
  int threads = 0;  ///< 0 means every core

  /// A run stops at the first of these that it meets. `replications` alone runs exactly that many.
  std::optional<double> rel_error;
  std::optional<std::int64_t> replications;
  std::optional<double> time_limit;  ///< seconds

  SubsetFunction subsets;  ///< for dpr, in place of those built in
};

/// Why the named backend cannot run on this machine, if it cannot.
std::optional<std::string> backend_obstacle(std::string const& name);

}  // namespace raretail
