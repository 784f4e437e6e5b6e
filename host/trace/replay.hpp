// A trace's own slots through a queue.
#pragma once

#include <optional>
#include <span>

#include "host/model/model.hpp"

namespace raretail {

/// The model's measure at one level, from an empty queue. Empty if the measure has a horizon or
/// the link is not slotted.
std::optional<double> replay(std::span<double const> work, Model const& model, double level);

}  // namespace raretail
