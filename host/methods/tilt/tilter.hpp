// What the planner knows of one flow: how much work a tilt adds, at what cost, and how to draw it.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "host/model/model.hpp"
#include "kernels/scores/tilt/job.hpp"

namespace raretail::tilt {

/// What the weight exp(theta × work) does over some slots.
struct Effect {
  double extra = 0;  // work above the mean
  double cost = 0;   // the relative entropy: about minus the log of the chance of so much work
  double lump = 0;   // the size of the pieces in which the extra work comes
  /// The variance of the log of the weight, among draws that bring the same work.
  double scatter = 0;

  [[nodiscard]] double lumps() const { return lump > 0 ? extra / lump : 0; }
};

/// A tilt that raises the chance of a lump apart from its size. Each lump weighs exp(boost) more.
struct Boosted {
  double theta = 0;
  double boost = 0;
  Effect effect;
};

/// The part of a job that its flows fill in, one after another.
class Assembly {
 public:
  TiltParams params;
  std::vector<PathTerm> paths;
  bool single_precision = false;
  double most_work = infinity;  // that one slot of a flow can usefully bring

  /// Appends numbers to the tables, and returns their place.
  Index store(std::span<double const> numbers);
  /// Adds a class to the present flow. The first of its pushes is the natural law.
  void add(TiltedSource const& source, std::span<Push const> pushes, double slot_work);
  void end_flow();
  [[nodiscard]] std::vector<double> take_tables() { return std::move(tables_); }

 private:
  std::vector<double> tables_ = {0};
};

class Tilter {
 public:
  virtual ~Tilter() = default;

  /// No one batch, packet or period earns more than `cap`.
  [[nodiscard]] virtual Effect effect(double slots, double theta, double cap) const = 0;
  /// The same where only one packet of the slots is tilted, and its size is the extra work.
  [[nodiscard]] virtual Effect effect_of_one(double slots, double theta, double cap) const {
    return effect(slots, theta, cap);
  }
  /// The one that brings `extra` in so many lumps, if a theta alone would make them too large.
  [[nodiscard]] virtual std::optional<Boosted> boosted(double /*slots*/, double /*lumps*/,
                                                       double /*extra*/, double /*cap*/) const {
    return {};
  }
  /// How many batches of more than that work the slots bring on average, if the flow has any.
  [[nodiscard]] virtual double batches_above(double /*work*/, double /*slots*/) const { return 0; }
  /// The pushes come with their ages, thetas and cap, with their boost as `per_event`, and with an
  /// `odd_one` of 1 or 0.
  virtual void add_to(Assembly& assembly, std::vector<Push> pushes) const = 0;

  [[nodiscard]] bool is_sudden() const { return is_seldom && is_batched; }

  double most_theta = infinity;
  double memory = 0;        // the slots after which a longer span opens no new way
  bool is_heavy = false;    // its tilt needs a cap
  bool is_spiky = false;    // one slot can matter in a way that a longer span does not show
  bool is_seldom = false;   // it sends nothing in most runs
  bool is_batched = false;  // each lump comes all in one slot
  bool is_even = false;     // a push raises all of its slots alike, and never just one of them
  bool lulls = false;       // theta may be below 0, and a push may have a Lull
  double largest_lump = infinity;  // if it is seldom
  double longest_lump = 1;         // the slots over which that comes
  Index most_pushes = 1 << 16;
};

/// For effects that are slow to work out, which it does only on a grid of theta.
class GriddedTilter : public Tilter {
 public:
  [[nodiscard]] Effect effect(double slots, double theta, double cap) const final;
  /// With a tilter of like traffic.
  void share_effects(GriddedTilter const& other) { known_ = other.known_; }

 protected:
  [[nodiscard]] virtual Effect worked_out(double slots, double theta, double cap) const = 0;

 private:
  using Known = std::map<std::tuple<double, double, double>, Effect>;

  [[nodiscard]] Effect interpolated(double slots, double theta, double cap) const;

  std::shared_ptr<Known> known_ = std::make_shared<Known>();
};

/// Lends tables that are known not to be empty.
inline constexpr auto first_of = [](auto const& values) { return values.data(); };

using Tilters = std::vector<std::unique_ptr<Tilter const>>;

/// One for each flow.
Tilters tilters_of(Model const& model);

std::unique_ptr<Tilter> poisson_tilter(double mean);
std::unique_ptr<Tilter> batch_tilter(Batches const& source);
std::unique_ptr<Tilter> period_tilter(Periods const& source);
std::unique_ptr<Tilter> renewal_tilter(Renewal const& source);
std::unique_ptr<Tilter> path_tilter(Model const& model, GaussianTraffic const& source);
std::unique_ptr<Tilter> cascade_tilter(Cascades const& source);
std::unique_ptr<Tilter> trace_tilter(std::span<double const> slots, Index count);
/// `counts` gives the number of packets, which is `mean` a slot.
std::unique_ptr<Tilter> packet_tilter(std::unique_ptr<Tilter> counts, double mean, Law const& size);

}  // namespace raretail::tilt
