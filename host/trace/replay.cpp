#include "host/trace/replay.hpp"

#include <algorithm>

namespace raretail {

std::optional<double> replay(std::span<double const> work, Model const& model, double level) {
  if (model.measure.horizon || model.links.size() != 1 || model.link().capacity == 0) return {};
  double const buffer = model.buffer_at(level);
  double const threshold = model.work_at(level);
  bool const pmf = model.measure.quantity == Quantity::pmf;
  double queue = 0;
  double offered = 0;
  double lost = 0;
  double hits = 0;
  for (double const arrived : work) {
    double const unbounded = std::max(queue + arrived - model.link().capacity, 0.0);
    queue = std::min(unbounded, buffer);
    offered += arrived;
    lost += unbounded - queue;
    hits += (pmf ? queue == threshold : queue > threshold) ? 1 : 0;
  }
  return model.measure.quantity == Quantity::loss ? lost / offered
                                                  : hits / static_cast<double>(work.size());
}

}  // namespace raretail
