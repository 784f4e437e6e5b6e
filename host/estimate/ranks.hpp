// Shares a batch among the ranks of a cluster.
#pragma once

#include "kernels/sampler.hpp"
#include "raretail/cluster.hpp"

namespace raretail {

/// Each rank runs a stretch of whole chunks, and all get every tally in order.
std::vector<Tally> run_on_ranks(Sampler& sampler, Batch const& batch, Cluster& cluster);

}  // namespace raretail
