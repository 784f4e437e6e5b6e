// One way to the event: which flows send more, at which ages, and by how much.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "host/methods/tilt/tilter.hpp"

namespace raretail::tilt {

/// Ways that cost more are beyond the range of a double.
inline constexpr double most_cost = 640;

/// One flow's part in a way. Its ages are whole numbers.
struct Leg {
  double begin = 0;
  double end = 0;
  double pull = 0;         // its theta over the way's; 0 leaves the flow alone
  bool fixed = false;      // its theta brings a whole number of lumps, or it is a hoped-for lull
  bool as_packet = false;  // its extra work is one long packet
  double most_extra = infinity;  // beyond which its work would hinder the event
  double theta = 0;
  double cap = infinity;
  double boost = 0;  // as in Boosted
  Effect effect{};

  [[nodiscard]] bool matters() const { return effect.cost > 0.01; }
  [[nodiscard]] bool is_free() const { return pull > 0 && !fixed; }
  /// Whether its work comes in so few pieces that its mean says little about a draw.
  [[nodiscard]] bool is_lumpy() const {
    if (boost > 0) return true;
    double const size = theta * effect.lump;
    // Many short periods in a row can also keep a source at its peak, and that is no lump.
    bool const at_once =
        cap < infinity || theta * effect.extra - effect.cost < 3.5 * effect.lumps() + 0.5;
    return at_once && effect.lumps() < 8 && (size > 3 || (size > 1.3 && effect.lumps() < 0.3));
  }
};

struct Way {
  double oldest = 0;  // the age at which the build-up starts
  /// One for each flow, and then one for each flow's lull, in which it sends less.
  std::vector<Leg> legs;
  std::size_t family = 0;  // of the ways that were listed alike
  bool sudden = false;     // it ends in a brief burst
  bool saves = false;      // its lulls come first, to save a policer's tokens
  /// If it is not 0, the way only fills a shared buffer. This is then the cost of the burst with
  /// which the watched class loses work too, which is left to chance.
  double toll = 0;

  double theta = 0;
  /// Minus the log of its chance is at least about `cost`. `likely` is a guess at it, which allows
  /// for lumps that cannot be split.
  double cost = 0;
  double likely = 0;

  [[nodiscard]] bool has_packet() const { return std::ranges::any_of(legs, &Leg::as_packet); }
  [[nodiscard]] std::size_t flows() const { return legs.size() / 2; }
  [[nodiscard]] std::span<Leg const> lulls() const { return std::span(legs).subspan(flows()); }
  [[nodiscard]] bool has_lull() const { return std::ranges::any_of(lulls(), &Leg::matters); }
  /// The age at which a lull that saves tokens gives way to the build-up.
  [[nodiscard]] std::optional<double> saved_until() const {
    for (Leg const& lull : lulls()) {
      if (saves && lull.matters()) return lull.begin;
    }
    return {};
  }
  /// Whether a sudden or saving way is only its burst, and so would pass for a long build-up.
  [[nodiscard]] bool is_hollow() const {
    if (saves) return !has_lull() && !is_hopeful();
    return sudden && std::ranges::none_of(legs, [&](Leg const& leg) {
             return leg.end == oldest && (leg.is_lumpy() ? leg.matters() : leg.effect.cost > 1);
           });
  }
  /// Whether it takes a flow to be silent, at no cost, that no tilt can make so.
  [[nodiscard]] bool is_hopeful() const { return std::ranges::any_of(lulls(), &Leg::fixed); }
  [[nodiscard]] bool is_lumpy() const {
    double lumpy = 0;
    for (Leg const& leg : legs) lumpy += leg.is_lumpy() ? leg.effect.cost : 0;
    return lumpy > cost / 2;
  }
};

}  // namespace raretail::tilt
