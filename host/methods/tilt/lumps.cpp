#include "host/methods/tilt/lumps.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/roots.hpp"

namespace raretail::tilt {

std::optional<Leg> with_lumps(Tilter const& tilter, Leg leg, double lumps) {
  auto const effect = [&](double theta) {
    return tilter.effect(leg.end - leg.begin, theta, leg.cap);
  };
  auto const enough = [&](double theta) { return !(effect(theta).lumps() < lumps - shortfall); };
  double low = leg.theta;
  for (int i = 0; i < 8 && enough(low); ++i) low /= 1.05;
  double high = low;
  for (; !enough(high); high *= 1.2) {
    if (high > tilter.most_theta || effect(high).cost > most_cost) return {};
    low = high;
  }
  leg.theta = least_that(enough, low, high, 1e-3);
  leg.effect = effect(leg.theta);
  if (!(leg.effect.cost < most_cost)) return {};
  leg.effect.cost *= lumps / std::max(leg.effect.lumps(), lumps - shortfall);
  // A mean that is a hair above the largest lump would pass a level that no real one does.
  leg.effect.extra = lumps * std::min(leg.effect.lump, tilter.largest_lump);
  leg.fixed = true;
  return leg;
}

double cost_of_one(Tilter const& tilter, Leg const& leg, Leg const& whole) {
  if (leg.cap < infinity) return whole.effect.cost;
  // Under an exponential tail, the theta that makes a batch sure also makes it far too large.
  double const cost = -std::log(tilter.batches_above(leg.effect.extra, leg.end - leg.begin));
  return std::min(std::max(cost, leg.effect.cost), whole.effect.cost);
}

std::optional<Leg> with_boost(Tilter const& tilter, Leg leg, double lumps, double extra) {
  auto const found = tilter.boosted(leg.end - leg.begin, lumps, extra, leg.cap);
  if (!found || !(found->effect.cost < most_cost)) return {};
  leg.theta = found->theta;
  leg.boost = found->boost;
  leg.effect = found->effect;
  leg.fixed = true;
  return leg;
}

Way softened(Tilters const& tilters, Way way, double wait) {
  for (std::size_t f = 0; f < way.legs.size(); ++f) {
    Leg& leg = way.legs[f];
    bool const is_batch = f < way.flows() && tilters[f]->is_batched &&
                          (tilters[f]->is_seldom || (leg.is_lumpy() && leg.begin <= wait));
    if (is_batch && leg.matters() && leg.end - leg.begin > 1 && !way.lulls()[f].matters())
      leg.begin = std::max(leg.begin - 1 - std::floor((leg.end - leg.begin) / 8), 0.0);
    Leg lower = leg;
    if (!lower.is_lumpy() || lower.boost > 0 || lower.effect.lump < 0.7 * lower.cap ||
        lower.effect.lumps() > 1.5)
      continue;
    lower.cap *= 0.85;
    if (auto const found = with_lumps(*tilters[f], lower, 1 + shortfall)) {
      leg.theta = found->theta;
      leg.cap = found->cap;
    }
  }
  return way;
}

void add_stepped(Tilter const& tilter, Way way, std::size_t flow, std::vector<Way>& found) {
  Leg const leg = way.legs[flow];
  double const lumps = std::ceil(leg.effect.lumps() - shortfall);
  double const last = std::max(leg.effect.lumps() + 1 - lumps, 0.2);
  if (leg.cap == infinity || tilter.memory == 0 || last > 0.85) return;
  for (double const share : {last, (lumps - 1 + last) / lumps}) {
    Leg& capped = way.legs[flow];
    capped.cap = share * leg.effect.lump;
    capped.fixed = true;
    auto const is_enough = [&](double theta) {
      capped.effect = tilter.effect(leg.end - leg.begin, theta, capped.cap);
      return !(capped.effect.extra < (lumps - shortfall) * capped.cap);
    };
    capped.theta = least_that(is_enough, leg.theta, 2 * leg.theta / share, 0.005);
    if (!is_enough(capped.theta)) continue;
    found.push_back(way);
  }
}

}  // namespace raretail::tilt
