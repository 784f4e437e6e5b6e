#include "host/methods/known.hpp"
#include "host/methods/bands.hpp"

#include <algorithm>
#include <string>

namespace raretail {
namespace {

LevelResult exactly(double value, std::string const& reason) {
  return {.estimate = value,
          .ci_low = value,
          .ci_high = value,
          .reliable = true,
          .note = "exact: " + reason};
}

LevelResult under_constant_traffic(Model const& model, double level) {
  double const excess = std::max(model.traffic.mean - model.link().capacity, 0.0);
  std::string const reason = "the traffic is constant";
  Measure const& measure = model.measure;
  if (measure.quantity == Quantity::loss) return exactly(excess / model.traffic.mean, reason);
  double const slots = measure.horizon ? static_cast<double>(*measure.horizon) : infinity;
  double const queue = excess > 0 ? std::min(excess * slots, model.link().buffer) : 0;
  bool const holds =
      measure.quantity == Quantity::pmf
          ? queue == level || (queue < level && queue > measure.bin_floor(level).value_or(level))
          : queue > model.work_at(level);
  return exactly(holds ? 1 : 0, reason);
}

}  // namespace

std::optional<LevelResult> known_answer(Model const& model, double level) {
  if (model.measure.demand) return {};
  Quantity const quantity = model.measure.quantity;
  double const work = model.work_at(level);
  Link const& link = model.link();
  double const buffer =
      link.service && quantity == Quantity::delay && link.buffer > 0 ? infinity : link.buffer;
  if (model.is_network() && quantity == Quantity::delay) return {};
  if (quantity != Quantity::loss && (quantity == Quantity::pmf ? work > buffer : work >= buffer)) {
    return exactly(0, "the queue cannot exceed its buffer");
  }
  if (link.service) {
    if (quantity == Quantity::loss && level < 1) return exactly(1, "the buffer holds no packet");
    return {};
  }
  if (model.is_network()) return {};
  if (model.traffic.classes.empty() && !model.traffic.has_copula() && model.traffic.peak < infinity)
    return under_constant_traffic(model, level);
  double const rise = model.traffic.peak - link.capacity - rounding_of(model);
  if (rise <= 0) {
    return exactly(quantity == Quantity::pmf && level == 0 ? 1 : 0,
                   "the peak rate does not exceed the capacity");
  }
  auto const horizon = model.measure.horizon;
  if (horizon && quantity != Quantity::pmf && rise * static_cast<double>(*horizon) <= work) {
    return exactly(0, "even the peak rate cannot fill the queue that far within the horizon");
  }
  return {};
}

}  // namespace raretail
