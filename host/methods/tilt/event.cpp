#include "host/methods/tilt/event.hpp"

#include <algorithm>
#include <cmath>

#include "host/methods/bands.hpp"
#include "host/methods/network/layout.hpp"

namespace raretail::tilt {

Event::Event(Model const& its_model, double level) : model(&its_model), links(its_model.links) {
  Measure const& measure = model->measure;
  double const tiny = rounding_of(*model);
  links.back().buffer = model->buffer_at(level);
  low = model->work_at(level) + tiny;
  if (measure.quantity == Quantity::loss) scored = Scored::lost;
  if (measure.quantity == Quantity::pmf) {
    high = low;
    low = measure.bin_floor(level).value_or(level - 2 * tiny) + tiny;
  }
  if (measure.quantity == Quantity::delay && model->is_network()) {
    scored = Scored::delay;
    wait = std::floor(low) + 1;
  }
}

NetworkLayout Event::lay_out(std::vector<Link> const& path, std::vector<Flow> const& flows) const {
  auto const flow = model->is_network() ? model->measure.flow : std::nullopt;
  NetworkLayout layout =
      network::lay_out(path, flows, scored == Scored::delay ? flow : std::nullopt);
  if (flow && scored != Scored::delay) layout.watched_queue = layout.last_queues[*flow];
  return layout;
}

double Event::most_work(double slots) const {
  double bursts = 0;
  for (Flow const& flow : model->traffic.flows) bursts += flow.bucket ? flow.bucket->burst : 0;
  return std::ranges::max_element(links, {}, &Link::capacity)->capacity * slots + bursts +
         (scored == Scored::delay ? 0 : std::max(low, 0.0));
}

bool Event::can_be_overshot() const {
  if (links.size() > 1 && scored != Scored::delay) return true;
  return model->is_network() && model->measure.flow &&
         std::ranges::any_of(links, [](Link const& link) { return link.buffer < infinity; });
}

}  // namespace raretail::tilt
