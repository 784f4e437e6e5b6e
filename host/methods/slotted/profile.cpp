#include "host/methods/slotted/profile.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "host/model/laws.hpp"
#include "host/support/roots.hpp"

namespace raretail::slotted {
namespace {

constexpr double end_of_time = 1e11;
/// With more long periods than this, overflow is a matter of many sources rather than a few.
constexpr double most_jumps = 12;

/// The log of a batch class's mean weight, with its sizes binned as if they were burst lengths.
double batch_log_mean(BinnedClass const& batches, Tilt const& tilt) {
  Binned const& sizes = batches.fresh[1];
  double sum = -tilt.theta * batches.source.on.mean;
  for (std::size_t b = 0; b < sizes.value.size() && sizes.tail[b] > 0; ++b) {
    // All that is beyond the cap earns alike.
    bool const capped = sizes.value[b] >= tilt.cap;
    sum += (sizes.tail[b] - (capped ? 0 : sizes.tail[b + 1])) *
           std::expm1(std::min(tilt.theta * std::min(sizes.value[b], tilt.cap), 600.0));
    if (capped) break;
  }
  return batches.source.arrivals * tilt.time * sum;
}

}  // namespace

Profile::Profile(Model const& model, double level)
    : model_(&model),
      level_(model.work_at(level)),
      margin_(model.link().capacity - model.traffic.mean) {
  for (SourceClass const& source : model.traffic.classes) {
    if (source.periods) classes.emplace_back(*source.periods);
    if (auto const& batches = source.batches)
      batches_.emplace_back(
          Periods{.arrivals = batches->arrivals, .whole = true, .on = batches->size});
  }
  double const buffer = model.buffer_at(level);
  auto const horizon = model.measure.horizon;
  double end = horizon ? std::min(static_cast<double>(*horizon), end_of_time) : end_of_time;
  if (!horizon && margin_ <= 0) end = forgetting_time(buffer);
  lay_anchors(end);
  if (!horizon && buffer < infinity && margin_ > 0) {
    // A rare burst keeps the queue between its ends for as long as it lasts.
    end = std::max(forgetting_time(buffer),
                   likeliest().log_bound() < -2 ? 40 * likeliest().linear.time : 0);
    std::erase_if(anchors, [&](Anchor const& anchor) {
      return anchor.linear.time > 1.25 * end && &anchor != anchors.data();
    });
  }
  double const best = likeliest().log_bound();
  double total = 0;
  double before = anchors.front().linear.time / 1.25;
  for (Anchor& anchor : anchors) {
    total += anchor.share =
        std::exp(anchor.log_bound() - best) * std::log(anchor.linear.time / before);
    before = anchor.linear.time;
  }
  if (!horizon && buffer == infinity && anchors.size() > 2 && anchors.back().share > 0) {
    // A power law goes on beyond the last anchor.
    auto const last = anchors.end() - 1;
    double const fall = (last[-2].log_bound() - last->log_bound()) /
                        std::log(last->linear.time / last[-2].linear.time);
    total += beyond_ = std::exp(last->log_bound() - best) / std::max(fall, 1e-3);
  }
  for (Anchor& anchor : anchors) anchor.share /= total;
  beyond_ /= total;
  log_bound = std::min(best + std::log(total / std::log(1.25)), 0.0);
}

double Profile::log_mean(Tilt const& tilt) const {
  double variance =
      model_->traffic.gaussian ? model_->traffic.gaussian->covariance.variance(tilt.time) : 0;
  for (SourceClass const& source : model_->traffic.classes) {
    if (source.variance) variance += source.variance(tilt.time, tilt.theta);
  }
  double sum = tilt.theta * tilt.theta * variance / 2;
  for (BinnedClass const& binned : classes) sum += ClassTilt(binned, tilt).log_mean();
  for (BinnedClass const& batches : batches_) sum += batch_log_mean(batches, tilt);
  return sum;
}

Tilt Profile::best_tilt(double time, double cap, double need, double& guess) const {
  Tilt tilt{.time = time, .cap = cap};
  if (need <= 0) return tilt;
  auto const bound = [&](double log_scale) {
    tilt.theta = std::exp(log_scale - 8) / need;
    return log_mean(tilt) - tilt.theta * need;
  };
  // theta × need runs from 0.02 to 3,000. The bound is convex, but rises too steeply to search as
  // it is.
  auto const least_between = [&](double low, double high) {
    return find_minimum([&](double x) { return std::asinh(bound(x)); }, low, high, 10);
  };
  constexpr double reach = 0.25;
  double const near = guess > 4 + reach ? least_between(guess - reach, guess + reach) : 0;
  guess = near > 0 && std::fabs(near - guess) < 0.7 * reach ? near : least_between(4, 16);
  tilt.log_bound = std::min(bound(guess), 0.0);
  return tilt;
}

Anchor Profile::anchor_at(double time, std::array<double, 2>& guesses) const {
  double const need = level_ + margin_ * time + rounding_of(*model_);
  double gain = 0;
  double most = 0;
  for (BinnedClass const& binned : classes) {
    if (!is_heavy(binned.source.on) || binned.gain() <= gain) continue;
    gain = binned.gain();
    most = binned.is_bursts() ? most_jumps
                              : std::min(most_jumps, static_cast<double>(binned.source.count));
  }
  Anchor anchor{.linear = best_tilt(time, need > 0 ? need : infinity, need, guesses[0]),
                .stepped = {}};
  if (gain == 0) return anchor;
  double const periods = need / (gain * time);
  double const jumps = std::ceil(periods);
  double const last =
      std::max(periods + 1 - jumps, 0.2);  // the share of the span that the last must cover
  if (jumps >= 2 && jumps <= most && last < 0.8) {
    anchor.stepped = best_tilt(time, last * gain * time, jumps * last * gain * time, guesses[1]);
  }
  return anchor;
}

/// As for Gaussian traffic: forty times what it takes to cross the buffer by drift or by chance.
double Profile::forgetting_time(double buffer) const {
  double time = 1;
  for (; time < end_of_time / 40; time *= 2) {
    double const theta = 0.5 / std::max(buffer, rounding_of(*model_));
    double const deviation =
        std::sqrt(2 * std::max(log_mean({.time = time, .theta = theta}), 0.0)) / theta;
    if (std::fabs(margin_) * time + deviation >= buffer) break;
  }
  return 40 * time;
}

void Profile::lay_anchors(double end) {
  double const steepest = model_->traffic.peak - model_->link().capacity;
  double best = -infinity;
  std::array<double, 2> guesses{};
  for (double time = std::min(std::floor(level_ / steepest) + 1, end);;) {
    anchors.push_back(anchor_at(time, guesses));
    best = std::max(best, anchors.back().log_bound());
    if (time >= end) break;
    // Coarse where nothing happens, but on to the end: a heavy tail can overtake a light one.
    time = std::min(std::ceil(time * (anchors.back().log_bound() > best - 12 ? 1.25 : 3)), end);
  }
}

Anchor const& Profile::likeliest() const {
  return *std::ranges::max_element(anchors, {}, &Anchor::log_bound);
}

Settling Profile::settling(double tolerance, double most) const {
  Settling settling{.time = 0, .omitted = beyond_};
  auto anchor = anchors.end() - 1;
  for (; anchor != anchors.begin(); --anchor) {
    if (anchor->linear.time <= most && settling.omitted + anchor->share > tolerance) break;
    settling.omitted += anchor->share;
  }
  settling.time = std::min(anchor->linear.time, most);
  if (anchor->linear.time > most) settling.omitted = 1;
  return settling;
}

double slot_work(Traffic const& traffic, double each) {
  return traffic.sources.slot_work(each) + (traffic.gaussian ? gaussian_slot_work : 0);
}

Profile profile_at(Problem const& problem, double level) {
  auto& known = problem.shared<std::map<std::pair<Model const*, double>, Profile>>();
  return known.try_emplace({&problem.model, level}, problem.model, level).first->second;
}

Profile highest_profile(Problem const& problem, double least_log_bound) {
  auto levels = problem.levels;
  std::ranges::sort(levels);
  Profile highest(problem.model, levels.back());
  if (highest.log_bound >= least_log_bound || levels.size() == 1) return highest;
  auto const unseen = std::partition_point(levels.begin() + 1, levels.end() - 1, [&](double level) {
    return Profile(problem.model, level).log_bound >= least_log_bound;
  });
  return {problem.model, *(unseen - 1)};
}

}  // namespace raretail::slotted
