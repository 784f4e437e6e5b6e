#include "host/methods/slotted/class_tilt.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/laws.hpp"
#include "host/support/deadline.hpp"

namespace raretail::slotted {
namespace {

/// Enough to pass 1e12 slots from the finest start.
constexpr std::size_t edge_count = 280;

/// mass × exp(exponent), held to exp(600). The mass is at most 1.
double bounded_weight(double mass, double exponent) {
  if (exponent < 600) return mass * std::exp(exponent);
  return std::exp(std::min(std::log(mass) + exponent, 600.0));
}

/// A running log(sum of mass × exp(exponent)), with the weighted mean of a value.
struct LogSum {
  double most = -infinity;
  double sum = 0;
  double moment = 0;

  void add(double mass, double exponent, double value = 0) {
    double const shrink = exponent > most ? std::exp(most - exponent) : 1;
    double const term = exponent > most ? mass : mass * std::exp(exponent - most);
    most = std::max(most, exponent);
    sum = sum * shrink + term;
    moment = moment * shrink + term * value;
  }

  [[nodiscard]] double log() const { return most + std::log(sum); }
};

}  // namespace

double mean_active(Periods const& source) {
  return source.are_bursts() ? source.arrivals * source.on.mean
                             : static_cast<double>(source.count) * source.on_share();
}

BinnedClass::BinnedClass(Periods const& source, double finest, double fine_until)
    : source(source), edges{0} {
  abandon_if_overdue();
  double const shortest = is_bursts() ? source.on.mean : std::min(source.on.mean, source.off.mean);
  edges.push_back(source.whole ? 1 : std::clamp(shortest / 4, 1e-4, 1.0));
  while (edges.size() < edge_count) {
    double const last = edges.back();
    double const next = last + std::min(0.2 * last, last < fine_until ? finest : infinity);
    edges.push_back(source.whole ? std::max(std::floor(next), edges.back() + 1) : next);
  }
  for (int on = is_bursts() ? 1 : 0; on < 2; ++on) {
    Law const& law = on == 1 ? source.on : source.off;
    std::vector<double> above;
    for (double const edge : edges) {
      above.push_back(mean_above(law, edge));
      fresh[on].tail.push_back(law.tail(edge));
      // Rounding must not let a tail rise.
      standing[on].tail.push_back(
          std::min(residual_tail(law, edge), edge > 0 ? standing[on].tail.back() : 1));
    }
    for (std::size_t b = 0; b + 1 < edges.size(); ++b) {
      double const mass = fresh[on].tail[b] - fresh[on].tail[b + 1];
      double const middle = (edges[b] + edges[b + 1] + (source.whole ? 1 : 0)) / 2;
      fresh[on].value.push_back(
          mass > 0 ? std::clamp((above[b] - above[b + 1]) / mass, edges[b], edges[b + 1]) : middle);
      standing[on].value.push_back(middle);
    }
  }
}

ClassTilt::ClassTilt(BinnedClass const& binned, Tilt const& tilt) : binned_(&binned), tilt_(tilt) {
  if (binned.is_bursts()) return;
  find_growth();
  solve();
  if (tilt.lead > 0) solve_lead();
}

double ClassTilt::earned(bool on, double length) const {
  double const work = on ? std::min(binned_->gain() * length, tilt_.cap)
                         : (binned_->gain() - binned_->source.rate) * length;
  return tilt_.theta * work + (on && length > 0 ? tilt_.boost : 0) - growth_ * length;
}

template <class Visit>
void ClassTilt::for_bins(Binned const& law, Visit visit) const {
  std::size_t b = 0;
  for (; b < law.value.size() && law.value[b] < tilt_.time && law.tail[b] > 0; ++b) {
    if (law.tail[b] > law.tail[b + 1]) visit(law.tail[b] - law.tail[b + 1], law.value[b]);
  }
  if (law.tail[b] > 0) visit(law.tail[b], tilt_.time);
}

/// The growth at which a whole cycle's mean weight is 1. Its log is convex, so Newton converges.
void ClassTilt::find_growth() {
  for (int i = 0; i < 60; ++i) {
    double excess = 0;
    double cycle = 0;
    for (bool const on : {false, true}) {
      LogSum sum;
      for_bins(binned_->fresh[on ? 1 : 0],
               [&](double mass, double length) { sum.add(mass, earned(on, length), length); });
      excess += sum.log();
      cycle += sum.moment / sum.sum;
    }
    growth_ += excess / cycle;
    if (std::fabs(excess) < 1e-15 + 1e-4 * cycle / tilt_.time) break;
  }
}

void ClassTilt::solve() {
  double const step = tilt_.time / steps;
  // A period of d steps and a fraction leads to the two grid points round its end.
  std::array<std::array<double, steps + 1>, 2> near{};
  std::array<std::array<double, steps + 1>, 2> far{};
  std::array<std::array<double, steps + 2>, 2> outlasting{};
  for (int on = 0; on < 2; ++on) {
    for_bins(binned_->fresh[on], [&](double mass, double length) {
      int const d =
          length >= tilt_.time ? steps : std::min(static_cast<int>(length / step), steps - 1);
      double const weight = bounded_weight(mass, earned(on == 1, length));
      near[on][d] += weight * (d + 1 - length / step);
      far[on][d] += weight * (length / step - d);
      outlasting[on][d] += mass;
    });
    for (int d = steps; d >= 0; --d) outlasting[on][d] += outlasting[on][d + 1];
    future_[on][0] = 1;
  }
  for (int i = 1; i <= steps; ++i) {
    std::array<double, 2> known{};
    for (int on = 0; on < 2; ++on) {
      if (outlasting[on][i] > 0)
        known[on] = bounded_weight(outlasting[on][i], earned(on == 1, i * step));
      for (int d = 0; d < i; ++d) {
        known[on] += near[on][d] * future_[1 - on][i - d] + far[on][d] * future_[1 - on][i - d - 1];
      }
    }
    double const coupling = std::max(1 - near[0][0] * near[1][0], 1e-14);
    for (int on = 0; on < 2; ++on) {
      future_[on][i] =
          std::clamp((known[on] + near[on][0] * known[1 - on]) / coupling, 1e-150, 1e150);
    }
  }
}

void ClassTilt::solve_lead() {
  double const step = tilt_.lead / steps;
  for (int i = 0; i <= steps; ++i) {
    // A period of under a step leads in part to this very point, which is solved for.
    std::array<double, 2> known{};
    std::array<double, 2> near{};
    for (int on = 0; on < 2; ++on) {
      Binned const& law = binned_->fresh[on];
      for (std::size_t b = 0; b < law.value.size() && law.tail[b] > 0; ++b) {
        bool const outlasts = law.value[b] >= i * step + tilt_.time;
        double const mass = law.tail[b] - (outlasts ? 0 : law.tail[b + 1]);
        if (mass > 0)
          known[on] += bounded_weight(mass, value_before(on == 1, law.value[b], i * step));
        if (i > 0 && law.value[b] < step) near[on] += mass * (1 - law.value[b] / step);
        if (outlasts) break;
      }
    }
    double const coupling = std::max(1 - near[0] * near[1], 1e-14);
    for (int on = 0; on < 2; ++on)
      leading_[on][i] =
          std::clamp((known[on] + near[on] * known[1 - on]) / coupling, 1e-150, 1e150);
  }
}

double ClassTilt::value_before(bool on, double length, double early) const {
  if (length >= early) return value_within(on, length - early, tilt_.time);
  if (binned_->is_bursts()) return 0;
  double const at = std::min((early - length) / tilt_.lead * steps, double{steps});
  int const i = std::min(static_cast<int>(at), steps - 1);
  auto const& future = leading_[on ? 0 : 1];
  return std::log(std::max(future[i] + (at - i) * (future[i + 1] - future[i]), 1e-300));
}

double ClassTilt::log_value(bool on, double length, double left) const {
  return tilt_.lead > 0 && left > tilt_.time ? value_before(on, length, left - tilt_.time)
                                             : value_within(on, length, left);
}

double ClassTilt::value_within(bool on, double length, double left) const {
  double const own = earned(on, std::min(length, left));
  if (binned_->is_bursts() || length >= left) return own;
  double const at = (left - length) / tilt_.time * steps;
  int const i = std::min(static_cast<int>(at), steps - 1);
  auto const& future = future_[on ? 0 : 1];
  return own + std::log(future[i] + (at - i) * (future[i + 1] - future[i]));
}

double ClassTilt::log_mean() const {
  Periods const& source = binned_->source;
  if (binned_->is_bursts()) {
    double const slope = tilt_.theta * source.rate;
    double sum = -slope * source.on.mean * tilt_.time;
    for_bins(binned_->fresh[1], [&](double mass, double length) {
      // Over all starts: those that leave time for the full length, and those cut short.
      double const full = std::min(length, tilt_.cap / source.rate);
      double const extra = std::expm1(std::min(slope * full, 600.0));
      double const cut_short =
          extra / (source.whole ? std::expm1(std::min(slope, 600.0)) : slope) - full;
      sum += mass * (extra * (tilt_.time - full) + cut_short);
    });
    for_bins(binned_->standing[1], [&](double mass, double length) {
      sum += source.on.mean * mass * std::expm1(std::min(earned(true, length), 600.0));
    });
    return source.arrivals * sum;
  }
  LogSum sum;
  for (bool const on : {false, true}) {
    double const share = on ? source.on_share() : 1 - source.on_share();
    for_bins(binned_->standing[on ? 1 : 0], [&](double mass, double length) {
      sum.add(share * mass, log_value(on, length, tilt_.time));
    });
  }
  return static_cast<double>(source.count) * (growth_ * tilt_.time + sum.log());
}

}  // namespace raretail::slotted
