// Sets how strongly a way pushes: just enough for its mean traffic to cause the event.
#pragma once

#include "host/methods/tilt/fluid.hpp"

namespace raretail::tilt {

class Strength {
 public:
  /// `ages` are those at which a leg may begin or end, ascending.
  Strength(Event const& event, Tilters const& tilters, std::vector<double> const& ages);

  /// `way` has its ages and pulls, and a guess at its theta. Returns it at its strength, followed
  /// by the ways that make its lumps whole, or nothing if it cannot cause the event.
  std::vector<Way> settle(Way way);

  /// Gives each free leg its pull's share of that theta.
  void apply(Way& way, double theta);
  /// Applies the least theta that causes the event. Returns false if there is none.
  bool fit(Way& way);
  bool hits(Way const& way) { return fluid_.hits(way); }
  /// Whether the way would fall clearly short without the legs that go back to its start.
  bool needs_its_oldest_legs(Way way);

  /// The same way at a share of its strength.
  Way weakened(Way way, double share);
  /// The same way with lulls that are stronger and longer.
  Way with_deeper_lulls(Way way);

  /// Ways that cost more are not worth a close look.
  void set_dearest(double cost) { dearest_ = cost; }

 private:
  bool hits_between(Way& way, Pair<double> low, Pair<double> high);
  void set_theta(std::size_t flow, Leg& leg, double theta);
  void trim_pulls(Way& way);
  void trim_ages(Way& way);
  bool trim(Way& way);
  [[nodiscard]] double fewest_lumps(std::size_t flow, Leg const& leg) const;
  [[nodiscard]] std::size_t lumpiest_of(Way const& way) const;
  void add_uneven(Way way, std::size_t flow, double lumps, std::vector<Way>& found) const;
  void add_smaller(Way way, std::size_t flow, Leg const& leg, std::vector<Way>& found);
  void settle(Way way, int depth, std::vector<Way>& found);
  double cap_of(std::size_t flow, Way const& way);

  using Key = std::tuple<std::size_t, double, double>;

  Event const* event_;
  Tilters const* tilters_;
  std::vector<double> const* ages_;
  Fluid fluid_;
  double dearest_ = most_cost;
  std::vector<std::vector<std::size_t>> groups_;  // of the flows that the network treats alike
  std::map<Key, double> caps_;
  std::map<std::pair<Key, double>, double> most_thetas_;  // by a leg's most_extra too
};

}  // namespace raretail::tilt
