#include "host/estimate/known.hpp"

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
      measure.quantity == Quantity::pmf ? queue == level : queue > model.work_at(level);
  return exactly(holds ? 1 : 0, reason);
}

}  // namespace

std::optional<LevelResult> known_answer(Model const& model, double level) {
  Quantity const quantity = model.measure.quantity;
  double const work = model.work_at(level);
  double const buffer = model.link().buffer;
  if (quantity != Quantity::loss && (quantity == Quantity::pmf ? work > buffer : work >= buffer)) {
    return exactly(0, "the queue cannot exceed its buffer");
  }
  auto const& gaussian = model.traffic.gaussian;
  if (gaussian && gaussian->covariance.at(0) == 0) return under_constant_traffic(model, level);
  return {};
}

}  // namespace raretail
