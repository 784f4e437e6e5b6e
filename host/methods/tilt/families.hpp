// Which flows can act together to cause an event, by the network's routes.
#pragma once

#include <optional>

#include "host/methods/tilt/event.hpp"
#include "host/methods/tilt/way.hpp"

namespace raretail::tilt {

/// Which flows a family of ways pushes before a break, and which after it.
struct Family {
  std::vector<bool> earlier;
  std::vector<bool> later;
  bool breaks = false;     // otherwise only `later` counts
  bool pulse = false;      // only the first slots of the build-up are pushed
  bool by_slot = false;    // a pulse reaches one huge slot only if it pushes that slot alone
  bool overtakes = false;  // seldom batches come a slot after the pulse
  std::optional<std::size_t> link{};
  std::vector<bool> lulled{};  // the flows that make way after the break, or all along, if any do
  bool saves = false;          // they fall quiet before the break instead, and so save tokens
  bool sudden = false;         // what follows the break is brief
  bool holds_back = false;     // the earlier flows only hold up others, which then come in a rush
  bool ahead = false;          // the push stops soon after the probe has come
  bool meets = false;          // the later flow is pushed only as the probe gets to its link
  double toll = 0;             // as in Way
  /// A flow whose leg is the same in all of its ways.
  std::optional<std::pair<std::size_t, Leg>> given{};
  std::size_t number = 0;
};

class Families {
 public:
  Families(Event const& event, Tilters const& tilters)
      : event_(&event), flows_(&event.model->traffic.flows), tilters_(&tilters) {}

  /// The links at which the event can happen.
  [[nodiscard]] std::vector<Index> route() const;
  /// Each link alone, all of them together, and each flow alone however seldom it sends.
  [[nodiscard]] std::vector<Family> first() const;
  /// Those in which the bottleneck passes from one link to a later one. `by_link` is a Survey's.
  [[nodiscard]] std::vector<Family> pairs(std::vector<std::vector<Way>> const& by_link) const;

  /// Those in which a flow that sends less leaves room in a buffer, or saves its policer's tokens.
  [[nodiscard]] std::vector<Family> quiet() const;

  /// Those in which one backlog, however old, takes capacity or room, and a brief burst does the
  /// rest.
  [[nodiscard]] std::vector<Family> lingering() const;

  /// Those in which a probe meets a full buffer, after a brief burst has held it up at an earlier
  /// link.
  [[nodiscard]] std::vector<Family> held_up() const;

  /// Those in which a probe that was held up meets one large batch at a later link.
  [[nodiscard]] std::vector<Family> meeting() const;

  /// Those in which a seldom source is ON for as long as it can be, and the others add what that
  /// lacks.
  [[nodiscard]] std::vector<Family> longest_periods() const;

  /// A way with no strength yet. The break is `at`, and the legs leave out the ages below
  /// `youngest`.
  [[nodiscard]] Way shape_of(Family const& family, double oldest, double at, double youngest) const;
  /// Whether it pushes a flow whose lumps take time.
  [[nodiscard]] bool lasts(Family const& family) const;
  /// Whether a hoped-for silence far outlasts the filling of its bucket. It is free at any length,
  /// so it would pass for a long build-up.
  [[nodiscard]] bool saves_too_long(Way const& shape) const;

 private:
  template <class Has>
  [[nodiscard]] std::vector<bool> flows_that(Has has) const;
  [[nodiscard]] std::vector<bool> crossing(std::size_t first, std::size_t last) const;
  [[nodiscard]] std::vector<bool> in_the_way(Index first, Index link) const;
  [[nodiscard]] Leg lull_of(std::size_t flow, Leg lull) const;
  [[nodiscard]] double most_to_hold(Family const& family, Flow const& holder, Leg const& leg) const;
  [[nodiscard]] bool lingers(Flow const& flow, Index link) const;
  [[nodiscard]] double toll_of_a_burst() const;
  void keep_ahead(Family const& family, Flow const& flow, Leg& leg) const;
  void add_lulling(Family family, std::vector<Family>& families) const;

  Event const* event_;
  std::vector<Flow> const* flows_;
  Tilters const* tilters_;
};

}  // namespace raretail::tilt
