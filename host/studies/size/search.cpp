#include "host/studies/size/search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace raretail {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();
/// The two last probes aim this far on either side in log P: near enough for a straight line, and
/// far enough for its slope to stand out of the noise.
constexpr double aim = 0.3;
constexpr int most_turns = 60;
constexpr int most_corrections = 3;
constexpr char const* cut_short =
    "the time ran out before the search had closed in; allow more time";

/// The x that lies a share of the way between two, in logarithms unless the first is 0.
double place_at(double share, double low, double high) {
  return low > 0 ? low * std::pow(high / low, share) : share * high;
}

/// Its inverse.
double share_of(double x, double low, double high) {
  return low > 0 ? std::log(x / low) / std::log(high / low) : x / high;
}

}  // namespace

Search::Search(Probe probe, double target, double least, double most, bool whole, bool may_jump)
    : probe_(std::move(probe)),
      target_(target),
      least_(least),
      most_(most),
      whole_(whole),
      may_jump_(may_jump) {}

bool Search::add(double x, bool precise) {
  x = std::clamp(whole_ ? std::round(x) : x, least_, most_);
  LevelResult const result = probe_(x, precise);
  if (!result.reliable && result.replications == 0 && result.ci_high >= target_) return false;
  Point point{.x = x,
              .excess = std::log(result.estimate / target_),
              .error = result.estimate > 0 ? result.std_error / result.estimate : 0,
              .doubt = result.reliable ? "" : result.note};
  bool const is_below = result.ci_high < target_ && (result.reliable || result.hits == 0);
  if (is_below) known_high_ = std::min(known_high_, x);
  point.blind = !result.reliable && result.hits == 0 && !is_below;
  points_.insert(std::ranges::upper_bound(points_, x, {}, &Point::x), std::move(point));
  return true;
}

/// Points within their own noise of the target are on neither side.
Search::Point const* Search::first_below() const {
  auto const found = std::ranges::find_if(
      points_, [](Point const& p) { return p.excess <= -std::min(2 * p.error, aim / 2); });
  return found == points_.end() ? nullptr : &*found;
}

Search::Point const* Search::last_above() const {
  Point const* above = nullptr;
  for (Point const& point : points_) {
    if (&point == first_below()) break;
    if (point.excess > std::min(2 * point.error, aim / 2)) above = &point;
  }
  return above;
}

/// Along the last slope, but not far, since a level that is much too deep can cost much more.
double Search::beyond(bool upwards) const {
  Point const& end = upwards ? points_.back() : points_.front();
  double const side = upwards ? 1 : -1;
  double step = std::log(4.0);
  if (points_.size() > 1) {
    Point const& next = upwards ? points_[points_.size() - 2] : points_[1];
    double const slope = (next.excess - end.excess) / std::log(end.x / next.x);
    if (std::isfinite(slope) && slope > 0)
      step = std::clamp((side * end.excess + aim) / slope, 1e-3, step);
    if (std::fabs(end.excess) < 3 * aim)
      step = std::min(step, 4 * std::fabs(std::log(end.x / next.x)));
  }
  double const x = end.x * std::exp(side * step);
  return whole_ && std::fabs(x - end.x) < 1 ? end.x + side : x;
}

/// The line between the two is moved to pass through the point nearest the target, which may lie
/// between them and on neither side.
double Search::share_at(Point const& above, Point const& below, double excess) {
  Point const* nearest = &above;
  for (Point const* point = &above + 1; point < &below; ++point) {
    if (point->doubt.empty() && std::fabs(point->excess) < std::fabs(nearest->excess))
      nearest = point;
  }
  return (nearest == &above ? 0 : share_of(nearest->x, above.x, below.x)) +
         (nearest->excess - excess) / (above.excess - below.excess);
}

double Search::between(Point const& above, Point const& below, int turn) const {
  bool const exact = above.error == 0 && below.error == 0;
  double const wanted = exact ? 0 : std::copysign(aim, above.excess + below.excess);
  double share = share_at(above, below, wanted);
  // Halving now and then bounds the turns where the curve jumps.
  share = std::isfinite(below.excess) && turn % 3 != 2 ? std::clamp(share, 0.02, 0.98) : 0.5;
  double const x = place_at(share, above.x, below.x);
  return whole_ ? std::clamp(x, above.x + 1, below.x - 1) : x;
}

bool Search::is_narrow(Point const& above, Point const& below) const {
  double const share = above.error == 0 && below.error == 0 ? 1e-7 : 1e-4;
  return below.x - above.x <= (whole_ ? 1 : share * below.x);
}

bool Search::is_close(Point const& above, Point const& below, bool precise) const {
  bool const exact = above.error == 0 && below.error == 0;
  return is_narrow(above, below) ||
         (!exact && above.excess - below.excess <= (precise ? 4 : 3.3) * aim);
}

Search::End Search::close_in(bool precise, std::function<bool()> const& is_late) {
  for (int turn = 0; turn < most_turns; ++turn) {
    Point const* const above = last_above();
    Point const* const below = first_below();
    if (above == nullptr || below == nullptr) {
      bool const upwards = below == nullptr;
      if (upwards ? points_.back().x >= most_ : points_.front().x <= least_) return End::outside;
      if (!add(beyond(upwards), precise)) return End::unfinished;
      continue;
    }
    if (is_close(*above, *below, precise) || is_late()) return End::between;
    double const x = between(*above, *below, turn);
    if (std::ranges::count(points_, whole_ ? std::round(x) : x, &Point::x) > 0) {
      if (turn % 3 == 2) return End::between;
      continue;
    }
    if (!add(x, precise)) return End::between;
  }
  if (last_above() != nullptr && first_below() != nullptr) return End::between;
  return is_late() ? End::unfinished : End::outside;
}

/// Between excesses of a and -b, a tail exp(-c x^k) leaves the line by ab / (2 |log P|). Twice that
/// allows for a factor in front.
bool Search::is_too_curved(Point const& above, Point const& below) const {
  double const error = std::max(above.error, below.error);
  return !whole_ && error > 0 && &above + 1 == &below && std::isfinite(below.excess) &&
         above.excess * below.excess / std::log(target_) > error / 2;
}

bool Search::is_open() const {
  return last_above() + 1 == first_below() && !is_narrow(*last_above(), *first_below());
}

bool Search::meets_a_jump() {
  if (!is_open()) return false;
  Point const above = *last_above();
  Point const below = *first_below();
  double const x = std::min(read_off(End::between, false).estimate, below.x - (whole_ ? 1 : 0));
  if (x <= above.x || x >= below.x || !std::isfinite(below.excess) || !add(x, true)) return false;
  auto const found = std::ranges::find(points_, x, &Point::x);
  double const share = share_of(x, above.x, below.x);
  double const miss = found->excess - std::lerp(above.excess, below.excess, share);
  if (found->doubt.empty() &&
      std::fabs(miss) > 3 * std::hypot(found->error, std::max(above.error, below.error)))
    return true;
  points_.erase(found);
  return false;
}

/// Halves the bracket until it is narrow, or holds a run that is within its noise of the target.
Interval Search::find_jump(std::function<bool()> const& is_late) {
  while (is_open() && !is_late() && add((last_above()->x + first_below()->x) / 2, true)) {
  }
  Point const* const above = last_above();
  Point const* const below = first_below();
  doubt_ = above->doubt.empty() ? below->doubt : above->doubt;
  if (is_open()) doubt_ = cut_short;
  return {.estimate = above[1].x, .ci_low = above->x + (whole_ ? 1 : 0), .ci_high = below->x};
}

Interval Search::root(double start, std::function<bool()> const& is_late) {
  if (!add(start, false)) return unfinished(start);
  End end = close_in(false, is_late);
  Interval const rough = read_off(end, is_late());
  if (end == End::unfinished || is_late()) return rough;
  std::string const rough_doubt = doubt_;
  std::vector<double> again = {points_.front().x};
  if (end == End::between) again = {last_above()->x, first_below()->x};
  if (end == End::outside && first_below() == nullptr) again = {points_.back().x};
  points_.clear();
  bool const begun = std::ranges::all_of(again, [&](double x) { return add(x, true); });
  if (begun) {
    end = close_in(true, is_late);
    if (may_jump_ && end == End::between && !is_late() && meets_a_jump()) return find_jump(is_late);
    for (int turn = 0; turn < most_corrections && end == End::between && !is_late(); ++turn) {
      if (!is_too_curved(*last_above(), *first_below())) break;
      add(read_off(end, false).estimate, true);
    }
    Interval const precise = read_off(end, is_late());
    if (doubt_.empty() || !is_late()) return precise;
  }
  // The precise runs were cut short, and say less than the rough ones did.
  doubt_ = rough_doubt;
  return rough;
}

Interval Search::unfinished(double guess) {
  doubt_ = cut_short;
  Point const* const above = last_above();
  return {.estimate = std::clamp(whole_ ? std::round(guess) : guess, least_, most_),
          .ci_low = above != nullptr ? above->x : least_,
          .ci_high = known_high_};
}

Interval Search::read_off(End end, bool late) {
  if (end == End::unfinished) return unfinished(beyond(first_below() == nullptr));
  if (end == End::outside) {
    bool const met = last_above() == nullptr;
    doubt_ = met ? points_.front().doubt : points_.back().doubt;
    double const x = met ? least_ : endless;
    return {.estimate = x, .ci_low = x, .ci_high = x};
  }
  Point const& above = *last_above();
  Point const& below = *first_below();
  doubt_ = above.doubt.empty() ? below.doubt : above.doubt;
  // The two runs share their random numbers, so their errors are not taken to cancel.
  double const margin = 1.96 * std::max(above.error, below.error);
  auto const at = [&](double excess) {
    double const share = std::isfinite(below.excess) ? share_at(above, below, excess) : 1;
    double const x = place_at(share, above.x, below.x);
    return std::max(whole_ ? std::ceil(x - 1e-9) : x, least_);
  };
  // A run that saw nothing, and was too short for that to mean anything, puts no end to the
  // interval.
  double const highest = below.blind ? known_high_ : 0;
  if (!is_close(above, below, true) && late) {
    doubt_ = cut_short;
    return {.estimate = at(0), .ci_low = above.x, .ci_high = std::max(below.x, highest)};
  }
  return {.estimate = at(0), .ci_low = at(margin), .ci_high = std::max(at(-margin), highest)};
}

}  // namespace raretail
