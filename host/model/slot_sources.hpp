// The sources batch, cascade and trace.
#pragma once

#include "host/model/traffic.hpp"

namespace raretail {

inline constexpr double least_batch_chance = 1e-100;

std::string add_batch(SourceInput const& input, Traffic& traffic);
std::string add_cascade(SourceInput const& input, Traffic& traffic);
std::string add_trace(SourceInput const& input, Traffic& traffic);

/// Reads the key `multiplier`: "uniform", a fixed share, or a table with a law.
Multiplier read_multiplier(Fields const& fields);
std::string describe(Multiplier const& multiplier);

/// P(size > k) and E[(size - k)+] of a batch, which is rounded and at least 1. k is whole.
double batch_tail(Law const& size, double k);
double batch_excess(Law const& size, double k);

}  // namespace raretail
