// Asks the network step whether a way's mean traffic causes the event.
#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "host/methods/tilt/event.hpp"
#include "host/methods/tilt/way.hpp"

namespace raretail::tilt {

/// Traffic is fluid, and a long way is taken in a few steps of many slots each. Errors here cost
/// variance, but no bias.
class Fluid {
 public:
  explicit Fluid(Event const& event);

  bool hits(Way const& way);

 private:
  struct Coarse {
    double slots = 1;  // in a step
    NetworkLayout layout;
  };

  /// With packets, flow f has a twin after the last flow, which carries its extra work.
  Coarse const& coarse_for(double slots, Way const& way);
  /// The same for a run that goes on from steps of another size.
  Coarse const& coarse_after(double slots, Way const& way);
  /// Takes some steps from `age` on, and returns what the last one saw, or nothing once the probe
  /// has passed in time.
  std::optional<PortSlot> follow(Way const& way, Coarse const& coarse, double age, double steps);

  void use_up_tokens(Coarse const& coarse, double build_up, Workspace state) const;

  Event const* event_;
  std::map<std::tuple<double, bool, bool>, Coarse> known_;
  std::vector<double> state_;
  std::vector<double> steady_;   // each flow's work a slot, before any push
  std::vector<double> passing_;  // the share of each flow's extra work that counts
};

}  // namespace raretail::tilt
