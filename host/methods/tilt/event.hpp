// One level of the measure, as a replication scores it.
#pragma once

#include "host/model/model.hpp"
#include "kernels/scores/tilt/job.hpp"

namespace raretail::tilt {

/// Such a flow's bucket is usually empty.
inline bool overruns_its_policer(Flow const& flow) {
  return flow.bucket && !flow.bucket->shapes && flow.mean > flow.bucket->rate;
}

struct Event {
  Event(Model const& its_model, double level);

  /// The network for other links or flows, with the probes and the queue that are watched.
  [[nodiscard]] NetworkLayout lay_out(std::vector<Link> const& path,
                                      std::vector<Flow> const& flows) const;
  /// The most work that could matter in the `slots` before the end.
  [[nodiscard]] double most_work(double slots) const;
  /// The span of the scenario's own horizon, or infinity.
  [[nodiscard]] double given_span() const {
    return model->measure.horizon ? static_cast<double>(*model->measure.horizon) + wait : infinity;
  }
  /// Whether the link's buffer is too small to cause the whole wait by itself.
  [[nodiscard]] bool outlasts(Link const& link) const { return link.buffer < link.capacity * wait; }
  /// Whether more traffic can undo it, by crowding a flow out of a buffer or holding it back.
  [[nodiscard]] bool can_be_overshot() const;

  Model const* model;
  std::vector<Link> links;  // with the buffer that applies at this level
  Scored scored = Scored::queue;
  double low = 0;  // as in JobScalars
  double high = infinity;
  double wait = 0;
};

}  // namespace raretail::tilt
