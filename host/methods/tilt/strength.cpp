#include "host/methods/tilt/strength.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/methods/tilt/lumps.hpp"
#include "host/support/roots.hpp"

namespace raretail::tilt {
namespace {

void add_up(Way& way) {
  way.cost = way.toll;
  double smooth = 0;
  for (Leg const& leg : way.legs) {
    way.cost += leg.effect.cost;
    smooth += leg.is_lumpy() ? 0 : leg.effect.cost;
  }
  // The cost of many small parts is a bound, which their chance falls well short of.
  way.likely = way.cost + std::log1p(smooth) / 2;
}

/// That gets past the flow's policer. A larger batch would be pushed in vain.
double most_in_a_slot(Flow const& flow) {
  if (!flow.bucket || flow.bucket->shapes) return infinity;
  double const most = flow.bucket->burst + flow.bucket->rate;
  return most < flow.peak ? most : infinity;
}

}  // namespace

Strength::Strength(Event const& event, Tilters const& tilters, std::vector<double> const& ages)
    : event_(&event), tilters_(&tilters), ages_(&ages), fluid_(event) {
  auto const& flows = event.model->traffic.flows;
  for (std::size_t f = 0; f < flows.size(); ++f) {
    auto const group = std::ranges::find_if(groups_, [&](auto const& members) {
      Flow const& other = flows[members.front()];
      return other.priority == flows[f].priority && other.links == flows[f].links &&
             !other.bucket && !flows[f].bucket;
    });
    (group == groups_.end() ? groups_.emplace_back() : *group).push_back(f);
  }
  for (std::size_t i = 0, count = groups_.size(); i < count; ++i) {
    auto lulls = groups_[i];
    for (std::size_t& f : lulls) f += flows.size();
    groups_.push_back(std::move(lulls));
  }
}

/// The work with which the flow alone causes the event, or else keeps its first link busy.
double Strength::cap_of(std::size_t flow, Way const& way) {
  if (flow >= way.flows() || !(*tilters_)[flow]->is_heavy) return infinity;
  Leg const& leg = way.legs[flow];
  auto const [found, is_new] =
      caps_.try_emplace({flow, leg.begin, leg.as_packet ? -leg.end : leg.end});
  if (!is_new) return found->second;
  Way alone{.oldest = std::max(leg.end, event_->wait + 1),
            .legs = std::vector<Leg>(way.legs.size())};
  auto const suffices = [&](double extra) {
    alone.legs[flow] = {
        .begin = leg.begin, .end = leg.end, .as_packet = leg.as_packet, .effect = {.extra = extra}};
    return fluid_.hits(alone);
  };
  double const most = 2 * event_->most_work(leg.end);
  if (suffices(most)) return found->second = least_that(suffices, 1e-3 * most, most, 0.01);
  Flow const& own = event_->model->traffic.flows[flow];
  double const capacity = event_->links[own.links.front()].capacity;
  return found->second = std::max(capacity - own.mean, capacity / 8) * leg.end;
}

/// A leg stops short of work that could be of no use, which light tails may reach at once.
void Strength::set_theta(std::size_t flow, Leg& leg, double theta) {
  bool const is_lull = flow >= tilters_->size();
  Tilter const& tilter = *(*tilters_)[flow % tilters_->size()];
  std::pair const key{Key{flow, leg.begin, leg.as_packet ? -leg.end : leg.end}, leg.most_extra};
  if (theta == 0) {
    leg.theta = 0;
    leg.effect = {};
    return;
  }
  auto const known = most_thetas_.find(key);
  leg.theta =
      std::min({theta, tilter.most_theta, known != most_thetas_.end() ? known->second : infinity});
  auto const is_excessive = [&](double at) {
    auto const effect = leg.as_packet ? &Tilter::effect_of_one : &Tilter::effect;
    leg.effect =
        at > 0 ? (tilter.*effect)(leg.end - leg.begin, is_lull ? -at : at, leg.cap) : Effect{};
    if (is_lull) leg.effect.lump = 0;
    bool const useful =
        leg.effect.extra < std::min(3 * event_->most_work(leg.end), leg.most_extra) &&
        leg.effect.cost < 2 * most_cost;
    return !useful;  // as is anything that is not a number
  };
  if (!is_excessive(leg.theta)) return;
  leg.theta = most_thetas_[key] =
      least_that(is_excessive, 1e-16 * leg.theta, leg.theta, 1e-4) / 1.0002;
  is_excessive(leg.theta);
}

void Strength::apply(Way& way, double theta) {
  way.theta = theta;
  for (std::size_t f = 0; f < way.legs.size(); ++f) {
    if (!way.legs[f].fixed) set_theta(f, way.legs[f], theta * way.legs[f].pull);
  }
  add_up(way);
}

/// Tries thetas whose costs are a fifth apart, and leaves the way at the first that hits. Each end
/// is a theta and its cost.
bool Strength::hits_between(Way& way, Pair<double> low, Pair<double> high) {
  if (high.second < std::max(1.2 * low.second, 1.0) || low.second > dearest_ ||
      high.first < 1.001 * low.first)
    return false;
  apply(way, std::sqrt(low.first) * std::sqrt(high.first));
  if (way.cost < 1.2 * dearest_ && fluid_.hits(way)) return true;
  Pair<double> const middle{.first = way.theta, .second = way.cost};
  return hits_between(way, low, middle) || hits_between(way, middle, high);
}

bool Strength::fit(Way& way) {
  double const scale = 1 / event_->most_work(way.oldest);
  double const guess = way.theta > 1e-6 * scale ? way.theta : scale;
  auto const hits_at = [&](double theta) {
    apply(way, theta);
    return fluid_.hits(way);
  };
  Pair<double> low{};  // a theta, and its cost
  Pair<double> high{};
  if (hits_at(guess)) {
    high = {.first = guess, .second = way.cost};
    for (double step = 1.1; hits_at(step < 1e12 ? high.first / step : 0); step *= step) {
      if (way.theta == 0) return true;
      high = {.first = way.theta, .second = way.cost};
    }
    low = {.first = std::max(way.theta, 1e-12 * high.first), .second = way.cost};
  } else {
    low = {.first = guess, .second = way.cost};
    for (double step = 1.1; !hits_at(low.first * step); step = std::min(step * step, 30.0)) {
      if (std::ranges::none_of(way.legs, [&](Leg const& leg) {
            return leg.is_free() && leg.theta == way.theta * leg.pull;
          }))
        return event_->can_be_overshot() &&
               hits_between(way, {.first = 1e-3 * scale, .second = 0},
                            {.first = way.theta, .second = way.cost}) &&
               fit(way);
      low = {.first = way.theta, .second = way.cost};
    }
    high = {.first = way.theta, .second = way.cost};
  }
  while (high.first > 1.0005 * low.first &&
         (high.second - low.second > 0.01 * high.second || high.first > 1.1 * low.first)) {
    Pair<double>& side = hits_at(std::sqrt(low.first) * std::sqrt(high.first)) ? high : low;
    side = {.first = way.theta, .second = way.cost};
  }
  apply(way, high.first);
  return true;
}

/// A rival is of use only up to its share, and through traffic only up to a link's capacity. Groups
/// give way by turns, so that those which share such a limit all keep a part of it.
void Strength::trim_pulls(Way& way) {
  auto const cut = [&](std::vector<std::size_t> const& group, double share) {
    Way weaker = way;
    double saved = 0;
    for (std::size_t const f : group) {
      Leg& leg = weaker.legs[f];
      if (!leg.is_free()) continue;
      leg.pull = share * leg.theta / way.theta;
      if (leg.pull < 0.03 && leg.effect.cost < 0.1) leg.pull = 0;
      set_theta(f, leg, leg.pull * way.theta);
      saved += way.legs[f].theta - leg.theta;
    }
    if (saved <= 0 || !fluid_.hits(weaker)) return false;
    way = std::move(weaker);
    return true;
  };
  std::vector<std::vector<std::size_t>> slack;
  for (auto const& group : groups_) {
    if (std::ranges::any_of(group, [&](std::size_t f) { return way.legs[f].is_free(); }))
      slack.push_back(group);
  }
  if (slack.size() < 2) return;
  std::erase_if(slack, [&](auto const& group) { return !cut(group, 0.97); });
  for (double const share : {0.5, 0.85, 0.96}) {
    for (auto left = slack; !left.empty();)
      std::erase_if(left, [&](auto const& group) { return !cut(group, share); });
  }
  add_up(way);
}

/// Work that comes behind the probe, or too late to reach the link, need not be pushed.
void Strength::trim_ages(Way& way) {
  for (auto const& group : groups_) {
    auto const own =
        std::ranges::find_if(group, [&](std::size_t f) { return way.legs[f].is_free(); });
    if (own == group.end()) continue;
    auto const begin_at = [&](double age) {
      Way shorter = way;
      for (std::size_t const f : group) {
        Leg& leg = shorter.legs[f];
        if (!leg.is_free() || age >= leg.end) continue;
        leg.effect.extra *= (leg.end - age) / (leg.end - leg.begin);
        leg.begin = age;
      }
      return shorter;
    };
    auto const first = std::ranges::upper_bound(*ages_, way.legs[*own].begin);
    auto const last =
        std::ranges::lower_bound(*ages_, std::min(way.legs[*own].end, event_->wait + 1));
    auto const is_harmless = [&](double age) { return fluid_.hits(begin_at(age)); };
    if (first >= last || !is_harmless(*first)) continue;
    way = begin_at(is_harmless(last[-1]) ? last[-1]
                                         : std::partition_point(first + 1, last, is_harmless)[-1]);
  }
}

/// A little more than a lump takes a second one, if none is that large.
double Strength::fewest_lumps(std::size_t flow, Leg const& leg) const {
  if (flow >= tilters_->size()) return 1;
  return std::max(std::ceil(leg.effect.extra / (*tilters_)[flow]->largest_lump), 1.0);
}

/// Of the lumpy legs that bring much of the work or of the cost, the one whose mean most
/// understates the cost of whole lumps.
std::size_t Strength::lumpiest_of(Way const& way) const {
  auto const work = [](Leg const& leg) {
    return leg.is_free() && leg.is_lumpy() ? leg.effect.extra : 0;
  };
  double const most = work(*std::ranges::max_element(way.legs, {}, work));
  auto const rank = [&](std::size_t flow) {
    Leg const& leg = way.legs[flow];
    double const whole = std::min(fewest_lumps(flow, leg), 2.0) - shortfall;
    double const lacking = leg.theta * (whole * leg.effect.lump - leg.effect.extra);
    bool const counts = work(leg) > most / 4 || (work(leg) > 0 && leg.effect.cost > 1);
    return std::pair(counts ? std::max(lacking, 0.0) : 0, work(leg));
  };
  std::size_t lumpiest = 0;
  for (std::size_t flow = 1; flow < way.legs.size(); ++flow)
    lumpiest = rank(flow) > rank(lumpiest) ? flow : lumpiest;
  return lumpiest;
}

/// A theta that makes seldom lumps come also makes them all about as large as the cap. Yet several
/// may share the work unevenly.
void Strength::add_uneven(Way way, std::size_t flow, double lumps, std::vector<Way>& found) const {
  // Few of its draws have that many lumps, enough work, and both at the right time.
  constexpr double usual_shortfall = 3;
  Leg& leg = way.legs[flow];
  auto const boosted = with_boost(*(*tilters_)[flow], leg, lumps, leg.effect.extra);
  if (!boosted) return;
  leg = *boosted;
  add_up(way);
  way.likely += usual_shortfall;
  found.push_back(softened(*tilters_, std::move(way), event_->wait));
}

/// A seldom lump that is smaller than that of `leg` may leave more to the other flows.
void Strength::add_smaller(Way way, std::size_t flow, Leg const& leg, std::vector<Way>& found) {
  Tilter const& tilter = *(*tilters_)[flow];
  double last = infinity;
  for (double const share : {0.75, 0.5, 0.25}) {
    auto const boosted = with_boost(tilter, leg, 1, share * leg.effect.lump);
    if (!boosted || boosted->effect.extra > 0.9 * last) continue;
    last = boosted->effect.extra;
    way.legs[flow] = *boosted;
    std::size_t const listed = found.size();
    if (std::ranges::any_of(way.legs, &Leg::is_free)) settle(way, 2, found);
    if (found.size() == listed || found.back().cost > dearest_) return;
  }
}

/// Of a way that has been fitted. Returns false if it then no longer causes the event.
bool Strength::trim(Way& way) {
  if (way.theta <= 0) return true;
  trim_pulls(way);
  if (event_->scored != Scored::delay || way.has_packet()) return true;
  trim_ages(way);
  return fit(way);
}

void Strength::settle(Way way, int depth, std::vector<Way>& found) {
  // Flows that are of no use beside a lump may be needed without it.
  Way untrimmed = way;
  if (!fit(way)) return;
  untrimmed.theta = way.theta;
  if (!trim(way) || way.cost > most_cost) return;
  if (way.has_packet()) {
    found.push_back(std::move(way));
    return;
  }
  std::size_t const flow = lumpiest_of(way);
  Leg const leg = way.legs[flow];
  double const lumps = leg.is_free() && leg.is_lumpy() ? leg.effect.lumps() : 0;
  Tilter const& tilter = *(*tilters_)[flow % way.flows()];
  // Half a lump is half as costly by the mean, but no such thing is ever drawn.
  auto const whole = lumps > 0 && lumps < 1 - shortfall ? with_lumps(tilter, leg, 1) : std::nullopt;
  if (whole) way.likely += cost_of_one(tilter, leg, *whole) - leg.effect.cost;
  bool const several = lumps > 1 + shortfall || (lumps > 0 && fewest_lumps(flow, leg) > 1);
  double const needed = std::max(std::ceil(lumps - shortfall), fewest_lumps(flow, leg));
  if (several) way.likely += leg.effect.cost * std::clamp(needed / lumps - 1, 0.0, 1.0);
  found.push_back(softened(*tilters_, way, event_->wait));
  if (lumps > 0 && depth < 2 && tilter.is_seldom) {
    if (several) add_uneven(way, flow, needed, found);
    if (!several) add_smaller(untrimmed, flow, leg, found);
  }
  if (lumps > 1 + shortfall && depth == 0) add_stepped(tilter, way, flow, found);
  if (depth == 2 || (!whole && !several)) return;
  if (auto const fewer =
          whole ? whole : with_lumps(tilter, leg, std::max(std::floor(lumps), 1.0))) {
    Way rest = whole ? way : untrimmed;
    rest.legs[flow] = *fewer;
    settle(rest, depth + 1, found);
  }
  untrimmed.legs[flow] = {};
  if (whole && std::ranges::any_of(untrimmed.legs, &Leg::is_free))
    settle(untrimmed, depth + 1, found);
}

std::vector<Way> Strength::settle(Way way) {
  for (std::size_t f = 0; f < way.legs.size(); ++f) {
    Leg& leg = way.legs[f];
    if (leg.is_free()) leg.cap = cap_of(f, way);
    if (leg.is_free() && f < way.flows() && (*tilters_)[f]->is_batched)
      leg.cap = std::min(leg.cap, most_in_a_slot(event_->model->traffic.flows[f]));
    if (leg.cap < infinity) leg.cap = std::min(leg.cap, leg.most_extra);
  }
  std::vector<Way> found;
  settle(std::move(way), 0, found);
  return found;
}

bool Strength::needs_its_oldest_legs(Way way) {
  for (Leg& leg : way.legs) leg.effect.extra *= leg.end == way.oldest ? 0 : 1.01;
  return !fluid_.hits(way);
}

Way Strength::with_deeper_lulls(Way way) {
  for (std::size_t f = 0; f < way.flows(); ++f) {
    Leg& lull = way.legs[way.flows() + f];
    if (lull.theta == 0) continue;
    if (way.legs[f].theta == 0) lull.begin = std::min(lull.begin, event_->wait);
    set_theta(way.flows() + f, lull, 3 * lull.theta);
  }
  way.cost = way.likely += 1;
  return way;
}

Way Strength::weakened(Way way, double share) {
  double const likely = way.likely;
  apply(way, share * way.theta);
  way.cost = way.likely = likely + 2;
  return way;
}

}  // namespace raretail::tilt
