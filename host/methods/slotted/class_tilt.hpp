// One class of sources under an exponential tilt of its work over a span of time.
//
// The tilted law of a period follows from a renewal equation, solved here on a coarse grid. Its
// errors cost variance but no bias, since the weights use whatever law was really sampled.
#pragma once

#include <array>
#include <vector>

#include "kernels/sources/periods.hpp"

namespace raretail::slotted {

/// How many of a class's periods are ON at a time.
double mean_active(Periods const& source);

/// A law gathered into bins.
struct Binned {
  std::vector<double> tail;   // at each edge
  std::vector<double> value;  // a typical length in each bin
};

/// An ON/OFF or burst class, with its laws binned. Arrays are indexed by phase: OFF, then ON.
struct BinnedClass {
  /// Up to `fine_until`, a bin is at most `finest` wide. Otherwise each is a fifth wider than the
  /// last.
  explicit BinnedClass(Periods const& source, double finest = infinity, double fine_until = 0);

  [[nodiscard]] bool is_bursts() const { return source.are_bursts(); }
  /// The work a slot above the mean that one long ON period brings.
  [[nodiscard]] double gain() const {
    return source.rate * (is_bursts() ? 1 : 1 - source.on_share());
  }

  Periods source;
  std::vector<double> edges;
  std::array<Binned, 2> fresh;
  std::array<Binned, 2> standing;  // what is left of the period at time 0
};

/// The weight exp(theta × work above the mean up to `time`), where no one period earns more than
/// `cap`. Without the cap, a heavy tail would be pushed far beyond what overflow needs.
struct Tilt {
  double time = 1;
  double theta = 0;
  double cap = infinity;
  /// The log of Chernoff's bound on reaching the level at `time`.
  double log_bound = 0;
  /// The span begins after this much time, whose work earns nothing.
  double lead = 0;
  double boost = 0;  // the log of what each ON period in the span earns besides
};

class ClassTilt {
 public:
  ClassTilt(BinnedClass const& binned, Tilt const& tilt);

  /// The log of the mean weight of the whole class.
  [[nodiscard]] double log_mean() const;

  /// The log of the weight that a period earns, with what follows it, when `left` time is left.
  /// It is measured against a term that depends on `left` alone. `left` counts any lead.
  [[nodiscard]] double log_value(bool on, double length, double left) const;

 private:
  static constexpr int steps = 48;

  [[nodiscard]] double earned(bool on, double length) const;
  /// Calls `visit(mass, length)` for each bin, with those beyond the span as one.
  template <class Visit>
  void for_bins(Binned const& law, Visit visit) const;
  void find_growth();
  void solve();
  /// log_value() for a period that begins within the span, or `early` before it.
  [[nodiscard]] double value_within(bool on, double length, double left) const;
  [[nodiscard]] double value_before(bool on, double length, double early) const;
  void solve_lead();

  BinnedClass const* binned_;
  Tilt tilt_;
  double growth_ = 0;  // of the log mean weight, a slot
  /// The mean weight of a fresh period and its successors over i steps, less that growth.
  std::array<std::array<double, steps + 1>, 2> future_{};
  /// The same for one that begins i steps of the lead before the span.
  std::array<std::array<double, steps + 1>, 2> leading_{};
};

}  // namespace raretail::slotted
