// The tilts of traffic that is independent from slot to slot: Poisson counts, batches, and the
// sizes of packets.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "host/methods/tilt/bins.hpp"
#include "host/model/laws.hpp"

namespace raretail::tilt {
namespace {

/// Stores a table once for all the pushes that differ only in their ages.
class SharedTables {
 public:
  template <class Make>
  Index place_of(std::array<double, 3> tilt, Assembly& assembly, Make make) {
    auto const [found, is_new] = places_.try_emplace(tilt);
    if (is_new) found->second = assembly.store(make());
    return found->second;
  }

 private:
  std::map<std::array<double, 3>, Index> places_;
};

class PoissonTilter final : public Tilter {
 public:
  explicit PoissonTilter(double mean) : mean_(mean) {
    most_theta = 200;
    lulls = true;
  }

  [[nodiscard]] Effect effect(double slots, double theta, double /*cap*/) const override {
    double const extra = slots * mean_ * std::expm1(theta);
    return {.extra = extra,
            .cost = theta * (extra + slots * mean_) - extra,
            .lump = -1 / std::expm1(-theta)};
  }

  void add_to(Assembly& assembly, std::vector<Push> pushes) const override {
    for (Push& push : pushes)
      push.log_mean = mean_ * ((push.end - push.begin) * std::expm1(push.theta) +
                               (push.lull.end - push.lull.begin) * std::expm1(push.lull.theta));
    assembly.add(TiltedPoisson{.mean = mean_}, pushes, 12 + 2 * std::min(mean_, 30.0));
  }

 private:
  double mean_;
};

class BatchTilter final : public Tilter {
 public:
  explicit BatchTilter(Batches const& source)
      : bins_(source.size, true),
        count_(static_cast<double>(source.count)),
        chance_(source.arrivals / count_),
        mean_(chance_ * bins_.moments(0, infinity).mean) {
    is_batched = true;
    is_seldom = source.arrivals < seldom_active;
    // A plain tilt could make seldom batches common only by making them far too large.
    is_heavy =
        raretail::is_heavy(source.size) || (is_seldom && source.size.kind != Law::Kind::constant);
    if (is_seldom) largest_lump = Batches::rounded(largest_of(source.size));
    most_theta = 300 * chance_ / mean_;
    lulls = true;
  }

  [[nodiscard]] Effect effect(double slots, double theta, double cap) const override {
    Moments const size = bins_.moments(theta, cap);
    double const log_mean = log_mean_of(size);
    double const chance = chance_ * std::exp(size.log_mean - log_mean);
    double const mean = chance * size.mean;
    // Work beyond the cap goes uncounted on both sides.
    double const extra = mean - (cap < infinity ? chance_ * bins_.moments(0, cap).mean : mean_);
    double const lump = extra > 0 ? (chance * size.square - mean * mean) / extra + extra : 0;
    // One trial that all but surely brings a batch is one whole lump, however its size varies.
    bool const is_one = slots * count_ == 1 && chance > 0.85;
    return {.extra = slots * count_ * extra,
            .cost = slots * count_ * (theta * mean - log_mean),
            .lump = is_one ? std::min(lump, std::max(extra, 0.0)) : lump};
  }

  [[nodiscard]] std::optional<Boosted> boosted(double slots, double lumps, double extra,
                                               double cap) const override {
    if (lumps > slots * count_) return {};
    return bins_.boosted(slots * count_ * chance_, lumps, extra, cap, most_theta);
  }

  [[nodiscard]] double batches_above(double work, double slots) const override {
    return slots * count_ * chance_ * bins_.law().tail(work);
  }

  void add_to(Assembly& assembly, std::vector<Push> pushes) const override {
    TiltedBatches const source{.count = count_, .size = bins_.store(assembly, pushes)};
    SharedTables tables;
    auto const add = [&](Push& push, Ages const& ages, double theta, double cap, double boost) {
      double const log_mean = log_mean_of({.log_mean = bins_.moments(theta, cap).log_mean + boost});
      push.log_mean += (ages.end - ages.begin) * count_ * log_mean;
      return tables.place_of({theta, cap, boost}, assembly, [&] {
        auto table = bins_.tails(source.size, theta, cap);
        table.insert(table.begin(), 1 / (log_mean - std::log1p(-chance_)));
        return table;
      });
    };
    double const largest = bins_.largest(source.size);
    for (Push& push : pushes) {
      push.table = add(push, push, push.theta, std::min(push.cap, largest), push.per_event);
      if (push.lull.theta != 0) push.lull.table = add(push, push.lull, push.lull.theta, largest, 0);
    }
    assembly.add(source, pushes, 3 + 50 * count_ * chance_);
  }

 private:
  /// Of one source in one slot.
  [[nodiscard]] double log_mean_of(Moments const& size) const {
    if (chance_ == 1) return size.log_mean;
    return size.log_mean < 600 ? std::log1p(chance_ * std::expm1(size.log_mean))
                               : size.log_mean + std::log(chance_);
  }

  Bins bins_;
  double count_;
  double chance_;
  double mean_;
};

/// The tails of a law that is the tilted one with some chance, and then each bin's log ratio.
std::vector<double> odd_table(std::vector<double> const& natural, std::vector<double> table,
                              double chance) {
  for (std::size_t b = 0; b < natural.size(); ++b)
    table[b] = chance * table[b] + (1 - chance) * natural[b];
  for (std::size_t b = 0; b + 1 < natural.size(); ++b) {
    table.push_back(std::log(std::max(table[b] - table[b + 1], 1e-300)) -
                    std::log(std::max(natural[b] - natural[b + 1], 1e-300)));
  }
  return table;
}

/// The number of packets is tilted by the log of the mean weight of one.
class PacketTilter final : public Tilter {
 public:
  PacketTilter(std::unique_ptr<Tilter> counts, double mean, Law const& size)
      : counts_(std::move(counts)), mean_(mean), size_(size), bins_(size, false) {
    most_theta = std::min(counts_->most_theta, 300.0) / size.mean;
    memory = counts_->memory;
    is_heavy = counts_->is_heavy || raretail::is_heavy(size);
    is_spiky = counts_->is_spiky || size.kind != Law::Kind::constant;
    most_pushes = counts_->most_pushes;
    lulls = counts_->lulls;
  }

  [[nodiscard]] Effect effect(double slots, double theta, double cap) const override {
    if (theta < 0) {
      Effect const fewer = counts_->effect(slots, theta * size_.mean, infinity);
      return {.extra = fewer.extra * size_.mean, .cost = fewer.cost};
    }
    Moments const size = bins_.moments(theta, size_cap(cap));
    Effect const count = counts_->effect(slots, count_theta(size), count_cap(cap));
    double const packets = slots * mean_ + count.extra;
    double const extra = packets * size.mean - slots * mean_ * bins_.moments(0, size_cap(cap)).mean;
    double const variance = packets * (size.square - size.mean * size.mean) +
                            count.lump * count.extra * size.mean * size.mean;
    return {.extra = std::max(extra, 0.0),
            .cost = count.cost + packets * (theta * size.mean - size.log_mean),
            .lump = extra > 0 ? variance / extra : 0};
  }

  [[nodiscard]] Effect effect_of_one(double slots, double theta, double cap) const override {
    Moments const size = bins_.moments(theta, size_cap(cap));
    return {.extra = size.mean,
            .cost = theta * size.mean - size.log_mean + std::max(-std::log(slots * mean_), 0.0),
            .lump = size.mean};
  }

  void add_to(Assembly& assembly, std::vector<Push> pushes) const override {
    std::vector<Push> counted = pushes;
    for (std::size_t j = 0; j < pushes.size(); ++j) {
      Push& push = pushes[j];
      push.cap = size_cap(push.cap);
      Moments const size = bins_.moments(push.theta, push.cap);
      push.per_event = -size.log_mean;
      push.lull = {};
      counted[j].theta = push.theta > 0 ? count_theta(size) : 0;
      counted[j].cap = count_cap(counted[j].cap);
      counted[j].lull.theta *= size_.mean;
      if (push.odd_one == 0) continue;
      double const packets = (push.end - push.begin) * mean_;
      push.odd_one = std::min(1 / packets, 0.7);
      counted[j].theta = count_theta({.log_mean = -std::log(packets)});
    }
    counts_->add_to(assembly, std::move(counted));
    TiltedSizes sizes{.size = bins_.store(assembly, pushes),
                      .most = 2 * assembly.most_work / size_.mean + 100};
    SharedTables tables;
    for (Push& push : pushes) {
      auto const tails = [&] { return bins_.tails(sizes.size, push.theta, push.cap); };
      if (push.odd_one == 0) {
        push.table = tables.place_of({push.theta, push.cap, 0}, assembly, tails);
        continue;
      }
      push.table =
          assembly.store(odd_table(bins_.tails(sizes.size, 0, infinity), tails(), push.odd_one));
      push.theta = push.per_event = 0;
      sizes.odd_until = std::max(sizes.odd_until, push.end);
    }
    assembly.add(sizes, pushes, 3 + (size_.kind == Law::Kind::constant ? 0 : 120 * mean_));
  }

 private:
  [[nodiscard]] double size_cap(double cap) const {
    return raretail::is_heavy(size_) ? cap : infinity;
  }
  [[nodiscard]] double count_cap(double cap) const {
    return counts_->is_heavy ? cap / size_.mean : infinity;
  }
  [[nodiscard]] double count_theta(Moments const& size) const {
    return std::clamp(size.log_mean, 1e-200, counts_->most_theta);
  }

  std::unique_ptr<Tilter> counts_;
  double mean_;
  Law size_;
  Bins bins_;
};

}  // namespace

std::unique_ptr<Tilter> poisson_tilter(double mean) {
  return std::make_unique<PoissonTilter>(mean);
}

std::unique_ptr<Tilter> batch_tilter(Batches const& source) {
  return std::make_unique<BatchTilter>(source);
}

std::unique_ptr<Tilter> packet_tilter(std::unique_ptr<Tilter> counts, double mean,
                                      Law const& size) {
  return std::make_unique<PacketTilter>(std::move(counts), mean, size);
}

}  // namespace raretail::tilt
