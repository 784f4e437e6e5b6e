#include "host/methods/tilt/bins.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/laws.hpp"
#include "host/support/roots.hpp"

namespace raretail::tilt {

Bins::Bins(Law const& law, bool rounded) : law_(law) {
  constexpr double growth = 1.04;
  constexpr double least_tail = 1e-280;
  if (law.kind == Law::Kind::constant) {
    tail_ = {1};
    value_ = size_ = {rounded ? Batches::rounded(law.mean) : law.mean};
    return;
  }
  bool const whole = rounded || law.is_whole();
  double const offset = law.is_whole() || !rounded ? 0 : 0.5;
  double const least = whole ? 1 : law.mean / 64;
  double low = 0;
  for (double tail = 1; tail > least_tail && low < 1e14 * law.mean;) {
    double const wider = std::max(low * growth, low + least);
    double const high = whole ? std::floor(wider) : wider;
    double const beyond = law.tail(high + offset);
    if (beyond < tail) {
      bool const single = whole && high == low + 1;
      double const mean =
          (mean_above(law, low + offset) - mean_above(law, high + offset)) / (tail - beyond);
      tail_.push_back(tail);
      value_.push_back(single ? high : std::clamp(mean, low + (high - low) / 8, high));
      size_.push_back(single ? high : 0);
      tail = beyond;
    }
    low = high;
  }
}

std::size_t Bins::bins_to(double cap) const {
  return std::min<std::size_t>(std::ranges::lower_bound(value_, cap) - value_.begin() + 1,
                               value_.size());
}

Moments Bins::moments(double theta, double cap) const {
  std::size_t const bins = bins_to(cap);
  // The largest weight is kept within range, and an excess over 1 keeps small tilts accurate.
  double const top = theta * std::min(theta > 0 ? value_[bins - 1] : value_[0], cap);
  double const shift = top > 650 ? top - 650 : std::min(top + 1, 0.0);
  double excess = 0;
  double total = 0;
  Moments sums;
  for (std::size_t b = 0; b < bins; ++b) {
    double const value = std::min(value_[b], cap);
    double const power = theta * value - shift;
    double const own = mass(b, bins);
    double const weight = own * std::exp(power);
    excess += std::fabs(power) < 1e-4 ? own * power * (1 + power / 2) : weight - own;
    total += weight;
    sums.mean += weight * value;
    sums.square += weight * value * value;
  }
  return {.log_mean = shift + (std::fabs(excess) < 0.1 ? std::log1p(excess) : std::log(total)),
          .mean = sums.mean / total,
          .square = sums.square / total};
}

std::optional<Boosted> Bins::boosted(double expected, double lumps, double extra, double cap,
                                     double most_theta) const {
  auto const is_enough = [&](double theta) { return lumps * moments(theta, cap).mean >= extra; };
  if (!is_enough(most_theta)) return {};
  double const theta = least_that(is_enough, 1e-3 / extra, most_theta, 0.01);
  Moments const size = moments(theta, cap);
  double const boost = std::log(lumps / expected) - size.log_mean;
  if (!(boost > 1)) return {};
  return Boosted{.theta = theta,
                 .boost = boost,
                 .effect = {.extra = lumps * size.mean,
                            .cost = lumps * (theta * size.mean + boost - 1) + expected,
                            .lump = size.mean}};
}

BinnedLaw Bins::store(Assembly& assembly, std::span<Push const> pushes) const {
  BinnedLaw stored{.law = law_};
  double most = 0;
  for (Push const& push : pushes.subspan(1)) {
    most = std::max(most, push.theta != 0 ? push.cap : 0);
    stored.least_cap = std::min(stored.least_cap, push.cap);
  }
  std::size_t const bins = bins_to(most > 0 ? most : infinity);
  stored.bins = static_cast<int>(bins);
  std::vector<double> numbers(tail_.begin(), tail_.begin() + stored.bins);
  numbers.push_back(0);
  stored.natural = assembly.store(numbers);
  stored.values = assembly.store(std::span(value_).first(bins));
  numbers.assign(size_.begin(), size_.begin() + stored.bins);
  if (bins < size_.size()) numbers.back() = 0;
  stored.sizes = assembly.store(numbers);
  return stored;
}

std::vector<double> Bins::tails(BinnedLaw const& stored, double theta, double cap) const {
  auto const bins = static_cast<std::size_t>(stored.bins);
  double const log_mean = moments(theta, cap).log_mean;
  std::vector<double> tails(bins + 1);
  for (std::size_t b = bins; b-- > 1;) {
    tails[b] = tails[b + 1] +
               std::exp(std::log(mass(b, bins)) + theta * std::min(value_[b], cap) - log_mean);
  }
  tails[0] = 1;
  return tails;
}

}  // namespace raretail::tilt
