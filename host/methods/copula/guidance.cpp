#include "host/methods/copula/guidance.hpp"

#include <algorithm>
#include <boost/math/interpolators/cardinal_quadratic_b_spline.hpp>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "host/support/roots.hpp"

namespace raretail::copula {
namespace {

constexpr double most_memory = 0.98;
/// A slow rest with less variance than this is not shifted.
constexpr double least_rest = 1e-4;
/// The growth is tabled for these standard deviations of the slow rest.
constexpr int lowest_node = -3;
constexpr int highest_node = 10;

using Growth = boost::math::interpolators::cardinal_quadratic_b_spline<double>;

/// The greatest variance that `unit` can have, and leave a process when it is taken from `circle`.
double room_for(Circle const& circle, Circle const& unit) {
  double room = 1;
  for (std::size_t i = 0; i < unit.eigenvalues.size(); ++i)
    room = std::min(room, circle.eigenvalues[i] / unit.eigenvalues[i]);
  return room;
}

/// Chernoff's bound for each span, over the tilts that have been tried.
class Bounds {
 public:
  Bounds(Sums const& sums, Event const& event, Autoregression process)
      : sums_(&sums),
        event_(&event),
        process_(process),
        rest_(1 - process.variance > least_rest ? std::sqrt(1 - process.variance) : 0) {}

  [[nodiscard]] double cap() const { return 1.5 * event_->level + 2 * event_->capacity; }

  void add(double theta) {
    std::vector<double> growths;
    for (int node = lowest_node; node <= highest_node; ++node) {
      growths.push_back(
          rest_ > 0 || growths.empty()
              ? TiltedChain(sums_->marginal(), process_, theta, cap(), node * rest_).log_growth()
              : growths.back());
    }
    tilts_.emplace(theta, Growth(growths, lowest_node, 1));
  }

  /// Tries the tilts halfway to the neighbours of this one.
  void refine(double theta) {
    auto const at = tilts_.find(theta);
    double const low = at == tilts_.begin() ? theta / 4 : std::prev(at)->first;
    double const high = std::next(at) == tilts_.end() ? theta * 4 : std::next(at)->first;
    add(std::sqrt(low * theta));
    add(std::sqrt(high * theta));
  }

  /// By how many of its own deviations the rest rises in a slot, for each of the span's sum.
  [[nodiscard]] double rise(double slots) const {
    double const variance = std::max(sums_->variance(slots) - process_.sum_variance(slots), 0.0);
    return rest_ > 0 ? std::min(std::sqrt(variance) / (slots * rest_), 1.0) : 0;
  }
  [[nodiscard]] double rest() const { return rest_; }

  [[nodiscard]] Burst burst(double slots) const {
    double const each = rise(slots);
    // Gauss and Hermite's three points stand for the rest's own changes within the span.
    double const apart = std::numbers::sqrt3 * std::sqrt(1 - each * each);
    double const most_u = std::min((highest_node - 2) / std::max(each, 1e-9), 38.0);
    auto const at = [&](double u) {
      Burst best{.length = slots, .u = u, .rate = 0, .theta = tilts_.begin()->first};
      for (auto const& [theta, growth] : tilts_) {
        double const node = u * each;
        double const rate =
            theta * (event_->level + event_->capacity * slots) -
            slots * (growth(node - apart) + 4 * growth(node) + growth(node + apart)) / 6;
        if (rate < best.rate) break;
        best.rate = rate;
        best.theta = theta;
      }
      best.rate += u * u / 2;
      return best;
    };
    Burst best = at(0);
    if (each == 0) return best;
    // There may be two ways, one mostly by the rest and one mostly by the tilt.
    for (int u = 1; u < most_u && u * u < 2 * best.rate; ++u) {
      if (Burst const tried = at(u); tried.rate < best.rate) best = tried;
    }
    return at(find_minimum([&](double u) { return at(u).rate; }, std::max(best.u - 1, 0.0),
                           std::min(best.u + 1, most_u), 10));
  }

 private:
  Sums const* sums_;
  Event const* event_;
  Autoregression process_;
  double rest_;  // its standard deviation
  std::map<double, Growth> tilts_;
};

}  // namespace

Autoregression widest_autoregression(Circle const& circle) {
  Autoregression best;
  double least = infinity;
  double const own = std::clamp(circle.lags()[1], 0.0, most_memory);
  for (double const memory : {own, 0.0, 0.2, 0.4, 0.6, 0.75, 0.85, 0.92, 0.96}) {
    Circle const unit = circle.of_autoregression(memory);
    double const room = room_for(circle, unit);
    double left = 0;
    for (std::size_t i = 0; i < unit.eigenvalues.size(); ++i)
      left += std::pow(circle.eigenvalues[i] - room * unit.eigenvalues[i], 2);
    if (left >= least) continue;
    least = left;
    best = {.memory = memory, .variance = room};
  }
  return best;
}

Circle without(Circle circle, Autoregression& process) {
  Circle const unit = circle.of_autoregression(process.memory);
  process.variance = std::min(process.variance, room_for(circle, unit));
  for (std::size_t i = 0; i < unit.eigenvalues.size(); ++i) {
    circle.eigenvalues[i] =
        std::max(circle.eigenvalues[i] - process.variance * unit.eigenvalues[i], 0.0);
  }
  return circle;
}

Guidance guidance_for(Sums const& sums, Event const& event, Profile const& unguided,
                      Autoregression process) {
  Bounds bounds(sums, event, process);
  double const scale = std::max(unguided.likeliest().theta, 0.1 / bounds.cap());
  for (int power = -4; power <= 3; ++power) bounds.add(std::ldexp(scale, power));
  double const longest = std::min(3 * unguided.slots_for(1e-4), unguided.end_of_time);
  auto const bursts = [&](auto const& next) {
    std::vector<Burst> found = {bounds.burst(1)};
    while (found.back().length < longest)
      found.push_back(bounds.burst(std::min(std::ceil(next(found.back())), longest)));
    return found;
  };
  auto const coarse = [](Burst const& last) { return 1.25 * last.length; };
  for (int turn = 0; turn < 5; ++turn)
    bounds.refine(std::ranges::min(bursts(coarse), {}, &Burst::rate).theta);
  // The rest's shifts must lie as close together as the unguided ones.
  auto const fine = [](Burst const& last) {
    return last.length * (1 + std::clamp(2 / std::max(last.u * last.u, 1.0), 0.03, 0.12));
  };
  Guidance guidance{.profile = Profile(bursts(fine), unguided.end_of_time), .cap = bounds.cap()};
  if (guidance.profile.bursts.empty()) return guidance;
  Burst const& best = guidance.profile.likeliest();
  guidance.theta = best.theta;
  guidance.constant = best.u * bounds.rise(best.length) * bounds.rest();
  for (Burst const& burst : guidance.profile.bursts) {
    if (burst.length > best.length && burst.theta < 0.45 * best.theta)
      guidance.until = std::min(guidance.until, burst.length);
  }
  return guidance;
}

}  // namespace raretail::copula
