// An experiment in which each replication follows its sources by itself.
#pragma once

#include <memory>
#include <variant>

#include "kernels/traffic/batch_queue.hpp"
#include "kernels/traffic/cycles.hpp"
#include "kernels/traffic/long_period.hpp"
#include "kernels/traffic/packets.hpp"
#include "kernels/traffic/slotted.hpp"

namespace raretail {

struct TrafficJob {
  std::variant<SlottedParams, BatchParams, LongPeriodParams, PacketParams, CycleParams> simulator;
  std::shared_ptr<PathParams const> paths{};  // of the Gaussian part, if there is one
};

}  // namespace raretail
