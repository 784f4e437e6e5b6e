// The sum of a scenario's sources.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/model/covariance.hpp"
#include "host/model/fields.hpp"
#include "kernels/traffic/source.hpp"

namespace raretail {

/// All Gaussian sources together, which are again Gaussian.
struct GaussianTraffic {
  double mean = 0;
  Covariance covariance;
};

struct Traffic {
  std::optional<GaussianTraffic> gaussian;
  std::vector<SourceClass> classes;

  double mean = 0;                        // work a slot
  double peak = 0;                        // the most that a slot can bring
  std::vector<std::string> descriptions;  // one for each [[source]]
};

/// What a source's reader is given.
struct SourceInput {
  Fields const& fields;
  Index count;
  std::optional<Index> horizon;
};

/// Each adds `count` sources to the traffic and returns a description of one.
std::string add_fgn(SourceInput const& input, Traffic& traffic);
std::string add_farima(SourceInput const& input, Traffic& traffic);
std::string add_gaussian(SourceInput const& input, Traffic& traffic);
std::string add_onoff(SourceInput const& input, Traffic& traffic);
std::string add_poisson(SourceInput const& input, Traffic& traffic);
std::string add_poisson_bursts(SourceInput const& input, Traffic& traffic);
std::string add_renewal(SourceInput const& input, Traffic& traffic);

/// How many active bursts to allow for, if `mean` are expected.
Index room_for_bursts(double mean);

Traffic read_traffic(std::vector<Fields> const& sources, Index links, bool packets,
                     std::optional<Index> horizon);

}  // namespace raretail
