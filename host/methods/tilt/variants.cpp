#include "host/methods/tilt/variants.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/methods/tilt/lumps.hpp"
#include "host/support/deadline.hpp"
#include "host/support/roots.hpp"
#include "kernels/random/stream.hpp"

namespace raretail::tilt {
namespace {

double cost_of(Choice const& choice) {
  double cost = 0;
  for (Role const& role : choice.roles) cost += role.leg.effect.cost + role.lull.effect.cost;
  return cost;
}

/// Each change returns false if it has left a way that cannot be drawn.
class Varier {
 public:
  Varier(Event const& event, Tilters const& tilters, std::span<double const> ages,
         Replication random)
      : event_(&event), tilters_(&tilters), ages_(ages), stream_(random, streams::choices) {}

  Choice const& pick(std::span<Choice const> parents) {
    double left = 0;
    for (Choice const& parent : parents) left += parent.share;
    left *= stream_.uniform();
    return *std::find_if(parents.begin(), parents.end() - 1,
                         [&](Choice const& parent) { return (left -= parent.share) < 0; });
  }

  bool vary(Choice& choice) {
    double const before = cost_of(choice);
    for (int changes = stream_.uniform() < 0.6 ? 1 : 2; changes > 0; --changes) {
      if (choice.roles.empty() || !change(choice)) return false;
      // Too slight a lull would go unseen by the next change, and a leg must never overlap one.
      for (Role& role : choice.roles) role.lull = role.lull.matters() ? role.lull : Leg{};
      std::erase_if(choice.roles,
                    [](Role const& role) { return !role.leg.matters() && !role.lull.matters(); });
    }
    return !choice.roles.empty() && cost_of(choice) < std::min(2 * before + 30, most_cost);
  }

 private:
  bool change(Choice& choice) {
    double const u = stream_.uniform();
    Role& role = choice.roles[below(choice.roles.size())];
    if (u < 0.32) return share_out(choice, below(tilters_->size()));
    if (u < 0.46) return scale(role, between(0.5, 1.25));
    if (u < 0.6) return role.lull.matters() ? scale_lull(role, between(0.4, 2.5)) : move(role);
    if (u < 0.74) return split(role);
    if (u < 0.78) return quieten(choice, below(tilters_->size()));
    double const factor = between(0.6, 1.8);
    bool const same_work = stream_.uniform() < 0.5;
    return std::ranges::all_of(choice.roles,
                               [&](Role& own) { return stretch(own, factor, same_work); });
  }

  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>(stream_.uniform() * static_cast<double>(count));
  }
  double between(double low, double high) { return low * std::pow(high / low, stream_.uniform()); }

  [[nodiscard]] double nearest_age(double age) const {
    auto const above = std::ranges::lower_bound(ages_.begin() + 1, ages_.end() - 1, age);
    return *above - age < age - above[-1] ? *above : above[-1];
  }
  [[nodiscard]] double stretched(double age, double factor) const {
    return age <= event_->wait ? age : nearest_age(event_->wait + factor * (age - event_->wait));
  }
  [[nodiscard]] double oldest_of(Choice const& choice) const {
    double oldest = event_->wait + 1;
    for (Role const& role : choice.roles) oldest = std::max({oldest, role.leg.end, role.lull.end});
    return oldest;
  }

  /// Sets the least theta whose effect is `enough`, searching outwards from the present one.
  template <class Enough>
  bool strengthen(std::size_t flow, Leg& leg, Enough enough, double sign = 1) const {
    Tilter const& tilter = *(*tilters_)[flow];
    double const most = 3 * event_->most_work(leg.end);
    auto const holds = [&](double theta) {
      leg.theta = std::min(theta, tilter.most_theta);
      leg.effect = tilter.effect(leg.end - leg.begin, sign * leg.theta, leg.cap);
      bool const in_reach = leg.effect.extra < most && leg.effect.cost < most_cost;
      return enough(leg.effect) || !in_reach;
    };
    if (leg.end <= leg.begin || tilter.most_theta == 0) return false;
    leg.boost = 0;
    double high = leg.theta > 0 ? leg.theta : 1 / most;
    for (int i = 0; !holds(high); ++i, high *= 1.5) {
      if (i == 30 || high > tilter.most_theta) return false;
    }
    double low = high / 1.5;
    for (int i = 0; i < 20 && holds(low); ++i, low /= 1.5) high = low;
    holds(least_that(holds, low, high, 0.003));
    return leg.effect.extra < most && leg.effect.cost < most_cost;
  }

  bool set_cost(std::size_t flow, Leg& leg, double cost, double sign = 1) const {
    return strengthen(flow, leg, [&](Effect const& effect) { return effect.cost >= cost; }, sign);
  }
  bool set_lumps(std::size_t flow, Leg& leg, double lumps) const {
    return strengthen(flow, leg,
                      [&](Effect const& effect) { return effect.lumps() >= lumps - shortfall; });
  }
  bool set_boost(std::size_t flow, Leg& leg, double extra) const {
    auto const found = leg.end > leg.begin
                           ? with_boost(*(*tilters_)[flow], leg, lumps_in(leg), extra)
                           : std::nullopt;
    leg = found.value_or(leg);
    return found.has_value();
  }
  static double lumps_in(Leg const& leg) { return std::max(std::round(leg.effect.lumps()), 1.0); }

  /// Lumps stay whole, and become smaller or fewer.
  bool scale(Role& role, double factor) {
    Leg& leg = role.leg;
    if (!leg.matters()) return true;
    if (!leg.is_lumpy()) return set_cost(role.flow, leg, factor * leg.effect.cost);
    if (leg.boost > 0) return set_boost(role.flow, leg, factor * leg.effect.extra);
    double lumps = lumps_in(leg);
    if (leg.cap < infinity) {
      leg.cap *= factor;
    } else {
      lumps = std::floor(factor * lumps + stream_.uniform());
    }
    if (lumps > 0) return set_lumps(role.flow, leg, lumps);
    leg = {.begin = role.lull.end, .end = role.lull.end};
    return true;
  }

  bool scale_lull(Role& role, double factor) const {
    Leg& lull = role.lull;
    double const sign = lull.theta > 0 ? -1 : 1;
    lull.theta = std::fabs(lull.theta);
    bool const found = set_cost(role.flow, lull, factor * lull.effect.cost, sign);
    lull.theta *= -sign;
    return found;
  }

  /// Gives the older part of a leg, or the ages before it, a theta of their own.
  bool split(Role& role) {
    Tilter const& tilter = *(*tilters_)[role.flow];
    if (!tilter.lulls || tilter.is_heavy || !role.leg.matters()) return false;
    Leg& young = role.leg;
    Leg old = young;
    double const length = young.end - young.begin;
    young.end = old.begin = nearest_age(young.begin + between(0.7, 1.5 * length));
    old.end = std::max({old.end, role.lull.end, stretched(old.begin, between(1, 3))});
    if (stream_.uniform() < 0.5) old.end = std::max(old.begin, stretched(old.end, between(1, 3)));
    double const each = old.effect.cost / length;
    double const young_cost = each * (young.end - young.begin);
    double const old_cost = std::max(old.effect.cost - young_cost, 1.0);
    double const shift = between(0.4, 3);
    if (!set_cost(role.flow, young, young_cost * shift) ||
        !set_cost(role.flow, old,
                  std::max(old_cost * between(0.6, 1.2) + young_cost * (1 - shift), 0.5)))
      return false;
    role.lull = old;
    role.lull.theta = -old.theta;
    return true;
  }

  /// One flow does more of the work, and the others less.
  bool share_out(Choice& choice, std::size_t flow) {
    double const total = cost_of(choice);
    double const oldest = oldest_of(choice);
    auto own = std::ranges::lower_bound(choice.roles, flow, {}, &Role::flow);
    bool const joins = own == choice.roles.end() || own->flow != flow;
    if (joins) own = choice.roles.insert(own, {.flow = flow});
    Leg& leg = own->leg;
    if (joins) {
      leg.end = stretched(oldest, stream_.uniform() < 0.5 ? 1 : between(0.2, 3));
      if ((*tilters_)[flow]->is_heavy) leg.cap = between(0.02, 1) * event_->most_work(leg.end);
    }
    double const others = total - leg.effect.cost;
    double const added = between(0.5, 0.5 + total / 2);
    if (!set_cost(flow, leg, leg.effect.cost + added)) return false;
    if (leg.is_lumpy() && leg.effect.lumps() < 1 - shortfall && !set_lumps(flow, leg, 1))
      return false;
    double const relief = stream_.uniform() * 1.3 * std::max(cost_of(choice) - total, 0.0);
    double const factor = std::max(1 - relief / others, between(0.1, 0.7));
    return std::ranges::all_of(
        choice.roles, [&](Role& role) { return role.flow == flow || scale(role, factor); });
  }

  bool quieten(Choice& choice, std::size_t flow) {
    if (!(*tilters_)[flow]->lulls) return false;
    Leg lull{.end = stretched(oldest_of(choice), between(0.2, 2))};
    auto own = std::ranges::lower_bound(choice.roles, flow, {}, &Role::flow);
    if (own == choice.roles.end() || own->flow != flow) own = choice.roles.insert(own, Role{});
    if (!set_cost(flow, lull, between(0.3, 3), -1)) return false;
    *own = {.flow = flow, .leg = {.begin = lull.end, .end = lull.end}, .lull = lull};
    return true;
  }

  /// A leg at other ages keeps its lumps, or else its work or its theta.
  bool set_ages(std::size_t flow, Leg& leg, double begin, double end, bool same_work) const {
    Leg const was = leg;
    leg.begin = begin;
    leg.end = end;
    if (!was.matters()) return true;
    if (was.boost > 0) return set_boost(flow, leg, was.effect.extra);
    if (was.is_lumpy()) return set_lumps(flow, leg, lumps_in(was));
    double const extra = was.effect.extra * (same_work ? 1 : (end - begin) / (was.end - was.begin));
    return strengthen(flow, leg, [&](Effect const& effect) { return effect.extra >= extra; });
  }

  bool move(Role& role) {
    Leg& leg = role.leg;
    double const shift = (2 * stream_.uniform() - 1) * 0.7 * (leg.end - leg.begin + 1);
    double const u = stream_.uniform();
    // A brief surge may have to come in a slot at which no listed way has an edge.
    auto const moved = [&](double age) {
      return leg.end - leg.begin > 8 ? nearest_age(age + shift)
                                     : std::clamp(std::round(age + shift), 0.0, ages_.back());
    };
    return set_ages(role.flow, leg, u < 0.6 ? moved(leg.begin) : leg.begin,
                    u > 0.3 ? moved(leg.end) : leg.end, stream_.uniform() < 0.5);
  }

  bool stretch(Role& role, double factor, bool same_work) const {
    Leg& lull = role.lull;
    lull.begin = stretched(lull.begin, factor);
    lull.end = stretched(lull.end, factor);
    return (!lull.matters() || lull.begin < lull.end) &&
           set_ages(role.flow, role.leg, stretched(role.leg.begin, factor),
                    stretched(role.leg.end, factor), same_work);
  }

  Event const* event_;
  Tilters const* tilters_;
  std::span<double const> ages_;
  Stream stream_;
};

/// What an experiment reads of a leg.
template <class AnyLeg>
auto parts_of(AnyLeg& leg) {
  return std::array{&leg.begin, &leg.end,          &leg.theta,       &leg.cap,
                    &leg.boost, &leg.effect.extra, &leg.effect.cost, &leg.effect.lump};
}

}  // namespace

std::vector<Choice> variants_of(std::span<Choice const> parents, std::size_t count,
                                Event const& event, Tilters const& tilters,
                                std::span<double const> ages, Replication random) {
  std::vector<Choice> fit;
  std::ranges::copy_if(parents, std::back_inserter(fit), [](Choice const& parent) {
    return !parent.relayed && !parent.roles.empty() &&
           std::ranges::none_of(parent.roles, [](Role const& role) { return role.leg.as_packet; });
  });
  Varier varier(event, tilters, ages, random);
  std::vector<Choice> variants;
  for (std::size_t i = 0; i < 2 * count && variants.size() < count && !fit.empty(); ++i) {
    abandon_if_overdue();
    Choice variant{.share = 1, .roles = varier.pick(fit).roles};
    if (varier.vary(variant)) variants.push_back(std::move(variant));
  }
  return variants;
}

// A choice is its share, its number of roles, and for each its flow and two legs. JSON has no
// infinity, so the lack of a cap is a cap of 0.
Tuning::Numbers numbers_of(std::span<Choice const> choices) {
  Tuning::Numbers numbers;
  for (Choice const& choice : choices) {
    numbers.insert(numbers.end(), {choice.share, static_cast<double>(choice.roles.size())});
    for (Role const& role : choice.roles) {
      numbers.push_back(static_cast<double>(role.flow));
      for (Leg const* const leg : {&role.leg, &role.lull}) {
        for (double const* const part : parts_of(*leg))
          numbers.push_back(std::isfinite(*part) ? *part : 0);
      }
    }
  }
  return numbers;
}

std::vector<Choice> choices_from(std::span<double const> numbers, std::size_t flows, double span) {
  bool sound = true;
  std::size_t read = 0;
  auto const next = [&](double most = infinity) {
    sound = sound && read < numbers.size() && std::fabs(numbers[read]) <= most;
    return sound ? numbers[read++] : 0;
  };
  auto const next_whole = [&](std::size_t most) {
    return static_cast<std::size_t>(std::fabs(next(static_cast<double>(most))));
  };
  std::vector<Choice> choices;
  while (sound && read < numbers.size()) {
    Choice& choice = choices.emplace_back(Choice{.share = next()});
    choice.roles.resize(next_whole(flows));
    for (Role& role : choice.roles) {
      role.flow = next_whole(flows - 1);
      for (Leg* const leg : {&role.leg, &role.lull}) {
        for (double* const part : parts_of(*leg)) *part = next();
        if (leg->cap <= 0) leg->cap = infinity;
        sound = sound && leg->begin >= 0 && leg->begin <= leg->end && leg->end <= span;
      }
    }
  }
  return sound ? choices : std::vector<Choice>{};
}

}  // namespace raretail::tilt
