// Finds where a noisy, falling probability passes a target.
#pragma once

#include <functional>
#include <limits>
#include <vector>

#include "raretail/analysis.hpp"
#include "raretail/result.hpp"

namespace raretail {

/// Works in log x and log P, where every tail of interest is gently curved.
class Search {
 public:
  /// The probability at x, roughly or to the full precision.
  using Probe = std::function<LevelResult(double x, bool precise)>;

  /// x stays from `least` to `most`. If `whole`, it takes whole values only.
  /// Where the tail `may_jump`, the line between two runs is checked before it is believed.
  Search(Probe probe, double target, double least, double most, bool whole, bool may_jump = false);

  /// The root is `least` if that already meets the target, and infinite if `most` does not.
  /// Once `is_late` says so, the search ends as soon as it has a point on either side.
  Interval root(double start, std::function<bool()> const& is_late);
  /// Why the root cannot be trusted, if it cannot.
  [[nodiscard]] std::string const& doubt() const { return doubt_; }

 private:
  struct Point {
    double x;
    double excess;  // log(P / target)
    double error;   // its standard error
    std::string doubt;
    bool blind = false;  // it had no hit, and too few replications to be below the target for that
  };

  /// Where the points put the target: between two, outside the range, or nowhere yet.
  enum class End : std::uint8_t { between, outside, unfinished };

  /// False if the run was abandoned, and so adds nothing.
  bool add(double x, bool precise);
  [[nodiscard]] Point const* last_above() const;
  [[nodiscard]] Point const* first_below() const;
  [[nodiscard]] double beyond(bool upwards) const;
  /// How far from `above` to `below` the curve has this excess, from 0 to 1.
  [[nodiscard]] static double share_at(Point const& above, Point const& below, double excess);
  [[nodiscard]] bool is_too_curved(Point const& above, Point const& below) const;
  [[nodiscard]] double between(Point const& above, Point const& below, int turn) const;
  [[nodiscard]] bool is_narrow(Point const& above, Point const& below) const;
  /// Whether the bracket has room for another run, and holds none yet.
  [[nodiscard]] bool is_open() const;
  [[nodiscard]] bool is_close(Point const& above, Point const& below, bool precise) const;
  End close_in(bool precise, std::function<bool()> const& is_late);
  /// Tries the root, and keeps that run only if it is too far off the line to be noise.
  bool meets_a_jump();
  /// These three set the doubt.
  Interval find_jump(std::function<bool()> const& is_late);
  Interval read_off(End end, bool late);
  Interval unfinished(double guess);

  Probe probe_;
  double target_;
  double least_;
  double most_;
  bool whole_;
  bool may_jump_;
  std::vector<Point> points_;  // by x
  /// The least x that any run has shown to meet the target.
  double known_high_ = std::numeric_limits<double>::infinity();
  std::string doubt_;
};

}  // namespace raretail
