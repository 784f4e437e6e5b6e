// The tilts of traffic that comes in periods: ON/OFF sources, bursts and renewal packets.
#include <algorithm>
#include <cmath>

#include "host/methods/slotted/tables.hpp"
#include "host/methods/tilt/bins.hpp"
#include "host/model/laws.hpp"
#include "host/support/roots.hpp"

namespace raretail::tilt {
namespace {

/// Tables take about 0.4 MB for each push.
constexpr Index most_tabled_pushes = 56;

/// The bound is above `seldom_active`, since a fast source's backlog outlasts its periods many
/// times, and only a capped tilt draws the periods that ended long ago.
bool is_seldom_on(Periods const& source) {
  return slotted::mean_active(source) < 0.02;
}

/// From the log of the mean weight of the work above the mean. With few `sources`, their number
/// limits the variance, and not the size of each one's part.
Effect effect_of(Curve const& log_mean, double theta, double step, double sources) {
  double const below = log_mean(theta * (1 - step));
  double const here = log_mean(theta);
  double const above = log_mean(theta * (1 + step));
  double const extra = (above - below) / (2 * step * theta);
  if (!(extra * theta > 0)) return {};
  double const variance = std::max(above - 2 * here + below, 0.0) / std::pow(step * theta, 2);
  // The log is convex unless its tables have overflowed, and such a tilt must not pass for free.
  double const cost = theta * extra - here;
  return {.extra = extra,
          .cost = cost <= 0 && here > 1 ? here : std::max(cost, 0.0),
          .lump = variance / extra + extra / sources};
}

class MarkovTilter final : public Tilter {
 public:
  explicit MarkovTilter(Periods const& source)
      : source_{.count = static_cast<double>(source.count),
                .rate = source.rate,
                .up = 1 / source.off.mean,
                .down = 1 / source.on.mean,
                .whole = source.whole},
        on_share_(source.on_share()),
        switches_(source.periods_a_slot()) {
    most_theta = (source.whole ? 40 : 40 + 20 * source_.down) / source.rate;
    memory = 20 * source.on.mean;
    lulls = true;
  }

  [[nodiscard]] Effect effect(double slots, double theta, double /*cap*/) const override {
    double const mean = slots * source_.count * on_share_ * source_.rate;
    return effect_of([&](double at) { return log_mean({{.end = slots}, 0, at}) - at * mean; },
                     theta, 2e-3, source_.count);
  }

  void add_to(Assembly& assembly, std::vector<Push> pushes) const override {
    for (Push& push : pushes) push.log_mean = log_mean(push);
    assembly.add(source_, pushes, source_.whole ? 45 + 8 * switches_ : 15 + 70 * switches_);
  }

 private:
  [[nodiscard]] double log_mean(Push const& push) const {
    double log = 0;
    double odds = 1;
    // The sources are in equilibrium wherever the push begins.
    double const youngest =
        push.lull.theta != 0 ? std::min(push.lull.begin, push.begin) : push.begin;
    for (double end = push.oldest(); end > youngest;) {
      double const begin = TiltedMarkov::edge_before(push, end);
      Transfer power = source_.transfer(push.theta_at(begin), end - begin);
      for (auto left = source_.whole ? static_cast<Index>(end - begin) : 1; left > 0; left /= 2) {
        if (left % 2 == 1) {
          log += power.log_scale + std::log(power.off_off + power.off_on * odds);
          odds = power(odds);
        }
        if (left == 1) break;
        double const scale = 2 * (power.log_scale + std::log(power.largest()));
        power = power.squared();
        power.log_scale = scale;
      }
      end = begin;
    }
    return source_.count * (log + std::log1p(on_share_ * (odds - 1)));
  }

  TiltedMarkov source_;
  double on_share_;
  double switches_;
};

/// Stores the tables of the pushes, and gives bursts the room that they then need.
PeriodTables store_tables(Assembly& assembly, Periods& source, std::vector<slotted::Tilt> tilts) {
  auto const span = static_cast<double>(assembly.params.span);
  tilts.front() = {.time = span};
  // A steep tilt needs narrow bins, as far as the lengths that it makes likely.
  slotted::Tilt const& likeliest = tilts[tilts.size() > 1 ? 1 : 0];
  double const reach =
      is_heavy(source.on) ? likeliest.time : std::min(likeliest.time, 12 * source.on.mean);
  slotted::BinnedClass const binned(
      source, std::max(1 / (likeliest.theta * source.rate), reach / 32), reach);
  TiltTables const tables = slotted::tables_for({binned}, tilts, span);
  with_model(tables.sources.view(first_of).classes[0].source,
             [&](Periods const& roomy) { source.count = roomy.count; });
  return {.shape = {.policies = tables.policies, .cells = tables.cells, .bins = tables.bins},
          .cell_ends = assembly.store(tables.cell_ends),
          .edges = assembly.store(tables.edges),
          .natural = assembly.store(tables.natural),
          .tilted = assembly.store(tables.tilted),
          .log_ratios = assembly.store(tables.log_ratios)};
}

slotted::Tilt tilt_of(Push const& push) {
  return {.time = push.end - push.begin,
          .theta = push.theta,
          .cap = push.cap,
          .lead = push.begin,
          .boost = push.per_event};
}

class TabledTilter final : public GriddedTilter {
 public:
  explicit TabledTilter(Periods const& source) : binned_(source) {
    most_theta = 25 / source.rate / std::min(source.on.mean, 1.0);
    memory = 100 * source.on.mean;
    is_seldom = is_seldom_on(source);
    is_heavy = raretail::is_heavy(source.on) || is_seldom;
    most_pushes = most_tabled_pushes;
    if (!is_seldom) return;
    largest_lump = source.rate * largest_of(source.on);
    longest_lump = std::ceil(largest_of(source.on));
    lengths_.emplace(source.on, false);
  }

  /// Seldom periods are taken to be batches.
  [[nodiscard]] std::optional<Boosted> boosted(double slots, double lumps, double extra,
                                               double cap) const override {
    Periods const& source = binned_.source;
    double const rate = source.rate;
    double const each_slot = source.periods_a_slot() / 2;
    auto found = lengths_ ? lengths_->boosted(slots * each_slot, lumps, extra / rate, cap / rate,
                                              most_theta * rate)
                          : std::nullopt;
    if (!found) return {};
    found->theta /= rate;
    found->effect.extra *= rate;
    found->effect.lump *= rate;
    return found;
  }

  void add_to(Assembly& assembly, std::vector<Push> pushes) const override {
    std::vector<slotted::Tilt> tilts;
    for (Push const& push : pushes) tilts.push_back(tilt_of(push));
    Periods source = binned_.source;
    PeriodTables const tables = store_tables(assembly, source, tilts);
    double const work = 5 + 40 * source.periods_a_slot() + static_cast<double>(source.count) / 16;
    if (source.are_bursts()) {
      assembly.add(TabledPeriods<Bursts>{{}, {{}, source}, tables}, pushes, work);
    } else {
      assembly.add(TabledPeriods<OnOff>{{}, {{}, source}, tables}, pushes, work);
    }
  }

 protected:
  [[nodiscard]] Effect worked_out(double slots, double theta, double cap) const override {
    auto const log_mean = [&](double at) {
      return slotted::ClassTilt(binned_, {.time = slots, .theta = at, .cap = cap}).log_mean();
    };
    // Where a period earns its cap in a small part of the span, one source can bring many.
    bool const many = binned_.is_bursts() || cap < 0.2 * binned_.source.rate * slots;
    Effect effect = effect_of(log_mean, theta, 0.02,
                              many ? infinity : static_cast<double>(binned_.source.count));
    effect.lump = std::min(effect.lump, cap);
    return effect;
  }

 private:
  slotted::BinnedClass binned_;
  std::optional<Bins> lengths_;  // of its ON periods, if it is seldom
};

/// Gaps are weighted by exp(-growth × gap), where the growth makes a packet's mean weight 1. An
/// open gate then earns that growth in each slot.
class RenewalTilter final : public GriddedTilter {
 public:
  explicit RenewalTilter(Renewal const& source)
      : source_(source), gaps_(source.gap, false), mean_gap_(gaps_.moments(0, infinity).mean) {
    most_theta = 25;
    if (!source.gated) return;
    gates_.emplace(source.gates);
    memory = 100 * source.gates.on.mean;
    is_heavy = raretail::is_heavy(source.gates.on);
    most_pushes = most_tabled_pushes;
  }

  void add_to(Assembly& assembly, std::vector<Push> pushes) const override {
    TiltedRenewal source{.gates = source_.gates, .gated = source_.gated};
    std::vector<slotted::Tilt> tilts;
    for (Push& push : pushes) {
      double const growth = growth_at(push.theta);
      tilts.push_back(tilt_of(push));
      tilts.back().theta = growth / source_.gates.rate;
      push.theta = -growth;
      push.cap = infinity;
      push.per_event = -gaps_.moments(-growth, infinity).log_mean;
    }
    if (source.gated) source.tables = store_tables(assembly, source.gates, tilts);
    source.gap = gaps_.store(assembly, pushes);
    auto const count = static_cast<double>(source_.count);
    for (Push& push : pushes) {
      auto table = gaps_.tails(source.gap, push.theta, infinity);
      double const first =
          residual_tail(source_.gap, push.begin) - residual_tail(source_.gap, push.end);
      bool const sleeps = count * (push.end - push.begin) < mean_gap_ && first > 1e-200;
      table.insert(table.begin(), {sleeps ? 0.7 / count : 0, first});
      push.table = assembly.store(table);
    }
    assembly.add(source, pushes, 5 + 50 * source_.events() + count / 8);
  }

 protected:
  [[nodiscard]] Effect worked_out(double slots, double theta, double cap) const override {
    auto const count = static_cast<double>(source_.count);
    auto const log_mean = [&](double at) {
      // The first packet of a source that seldom sends is not a matter of its gaps.
      double const growth =
          std::max(growth_at(at), count * slots < mean_gap_ && !gates_
                                      ? std::log1p(slots / mean_gap_ * std::expm1(at)) / slots
                                      : 0);
      double const steady = count * source_.on_share() * slots * (growth - at / mean_gap_);
      if (!gates_) return steady;
      slotted::Tilt const tilt{.time = slots, .theta = growth / source_.gates.rate, .cap = cap};
      return steady + slotted::ClassTilt(*gates_, tilt).log_mean();
    };
    return effect_of(log_mean, theta, 0.02, infinity);
  }

 private:
  [[nodiscard]] double growth_at(double theta) const {
    if (theta == 0) return 0;
    auto const [found, is_new] = growths_.try_emplace(theta);
    if (!is_new) return found->second;
    // The log of the mean weight is convex, so Newton's steps rise to the root.
    double growth = theta / mean_gap_;
    for (int i = 0; i < 100; ++i) {
      Moments const gap = gaps_.moments(-growth, infinity);
      growth += (theta + gap.log_mean) / gap.mean;
      if (theta + gap.log_mean < 1e-9 * theta) break;
    }
    return found->second = growth;
  }

  Renewal source_;
  Bins gaps_;
  double mean_gap_;
  std::optional<slotted::BinnedClass> gates_;
  mutable std::map<double, double> growths_;
};

}  // namespace

std::unique_ptr<Tilter> period_tilter(Periods const& source) {
  Law::Kind const memoryless = source.whole ? Law::Kind::geometric : Law::Kind::exponential;
  // A period of exactly one slot makes a chain whose odds are infinite.
  bool const is_markov = !source.are_bursts() && source.on.kind == memoryless &&
                         source.off.kind == memoryless &&
                         (!source.whole || std::min(source.on.mean, source.off.mean) > 1);
  if (is_markov && !is_seldom_on(source)) return std::make_unique<MarkovTilter>(source);
  return std::make_unique<TabledTilter>(source);
}

std::unique_ptr<Tilter> renewal_tilter(Renewal const& source) {
  if (!source.gated && source.gap.kind == Law::Kind::exponential)
    return poisson_tilter(static_cast<double>(source.count) / source.gap.mean);
  return std::make_unique<RenewalTilter>(source);
}

}  // namespace raretail::tilt
