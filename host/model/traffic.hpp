// The sum of a scenario's sources.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/model/covariance.hpp"
#include "host/model/fields.hpp"

namespace raretail {

/// All Gaussian sources together, which are again Gaussian.
struct GaussianTraffic {
  double mean = 0;
  Covariance covariance;
};

struct Traffic {
  std::optional<GaussianTraffic> gaussian;

  double mean = 0;                        // work a slot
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

Traffic read_traffic(std::vector<Fields> const& sources, Index links, std::optional<Index> horizon);

}  // namespace raretail
