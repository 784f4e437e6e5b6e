// The ways in which a copula source can fill a queue, and roughly how likely each is.
#pragma once

#include <optional>
#include <vector>

#include "host/methods/bands.hpp"
#include "host/methods/copula/sums.hpp"

namespace raretail::copula {

/// One entry for each copy. The model must have some.
std::vector<Copula> const& copulas_of(Model const& model);

/// One level of a problem. Its time runs backwards from the slot that is observed.
struct Event {
  double level;     // as work
  double capacity;  // what the constant traffic leaves
  double buffer;
  bool loss;
  std::optional<Index> horizon;

  /// `level` is one of the measure's, which under a demand are capacities. All traffic but `source`
  /// counts as constant.
  static Event of(Model const& model, Copula const& source, double level);
};

/// The slots after `start` bring the excess, since their Gaussian sum is `u` deviations up.
struct Burst {
  double start = 0;
  double length = 1;
  double u = 0;
  double rate = infinity;  // about -log P
  double theta = 0;        // the rate's rise with the level
  /// It stands for this many like it, each starting `step` slots after the last.
  double count = 1;
  double step = 1;

  [[nodiscard]] double end() const { return start + (count - 1) * step + length; }
  /// Of one, in logarithms.
  [[nodiscard]] double log_chance() const;
};

struct Profile {
  /// A window's work still varies once its Gaussian sum is known. `luck` is the share of that
  /// variance which is counted on.
  Profile(Sums const& sums, Event const& event, double luck = 1);
  /// Of bursts that were found in another way.
  Profile(std::vector<Burst> found, double most_time);

  /// By their ends. Each differs from the next by about as much as one mean shift covers. It is
  /// empty if the level is out of reach.
  std::vector<Burst> bursts;
  /// A longer path changes nothing: the horizon, or the time in which a finite buffer forgets.
  double end_of_time;
  /// Of the probability. It is often out by a factor of 3.
  double log_guess = -infinity;

  [[nodiscard]] Burst const& likeliest() const;
  /// The share of the answer, at most, that paths of this many slots miss.
  [[nodiscard]] double omitted(double slots) const;
  /// The length of path that misses at most `tolerance` of it.
  [[nodiscard]] double slots_for(double tolerance) const;
};

}  // namespace raretail::copula
