#include "host/methods/tilt/design.hpp"

#include <algorithm>
#include <cmath>

#include "host/methods/tilt/kinds.hpp"
#include "host/methods/tilt/relay.hpp"

namespace raretail::tilt {
namespace {

/// Ways that cost this much more than the likeliest are left out.
constexpr double reach = 10;
constexpr std::size_t most_ways = 1200;
/// A way's first share goes as its chance to this power. A higher one would leave the unlikely ones
/// so seldom drawn that the variance's own variance is huge.
constexpr double tempering = 0.33;
constexpr double lump_tempering = 0.8;

Choice choice_of(Way const& way, double share) {
  Choice choice{.share = share};
  for (std::size_t f = 0; f < way.flows(); ++f) {
    if (auto const role = role_in(way, f)) choice.roles.push_back(*role);
  }
  return choice;
}

/// Lumpy ways with one start differ in how long their lumps must be, and the chance of those is
/// known well. So each is scaled by it, against the mean over that start.
class LumpOdds {
 public:
  explicit LumpOdds(Survey const& survey) : best_(survey.best) {
    for (Way const& way : survey.ways) {
      if (!way.is_lumpy()) continue;
      starts_[way.oldest].first += chance_of(way);
      ++starts_[way.oldest].second;
    }
  }

  [[nodiscard]] double of(Way const& way) const {
    if (!way.is_lumpy()) return 1;
    auto const [sum, count] = starts_.at(way.oldest);
    return chance_of(way) / sum * count;
  }

 private:
  [[nodiscard]] double chance_of(Way const& way) const {
    double whole = 0;
    for (Leg const& leg : way.legs) whole += leg.effect.cost;
    double const cost = std::ranges::any_of(way.legs, &Leg::fixed) ? whole : way.likely;
    return std::exp(lump_tempering * (best_ - cost));
  }

  double best_;
  std::map<double, Pair<double>> starts_;
};

/// With what begins or ends at `age` moved by `shift` slots, where it is long enough.
bool move_edge(Choice& choice, double age, double shift) {
  bool moved = false;
  for (Role& role : choice.roles) {
    bool const only_lulls = role.leg.begin == role.leg.end;
    for (Leg* const leg : {&role.leg, &role.lull}) {
      if (leg->end - leg->begin <= std::fabs(shift)) continue;
      moved = moved || leg->begin == age || leg->end == age;
      leg->begin += leg->begin == age ? shift : 0;
      leg->end += leg->end == age ? shift : 0;
    }
    if (only_lulls) role.leg.begin = role.leg.end = role.lull.end;
  }
  return moved;
}

/// A hit that starts between two listed starts weighs the more, the rarer the event. So a likely
/// way also stands for starts a little to each side of its own. The end of a lull that saves tokens
/// is such a start too.
void add_choices(Way const& way, Choice const& own, double best, double wait, double span,
                 std::vector<Choice>& choices) {
  choices.push_back(own);
  if (way.likely > best + 4 || way.cost < 12 || way.is_lumpy()) return;
  double const start = way.saved_until().value_or(way.oldest);
  double const step = std::round(0.047 * (start - wait));
  for (double const shift : {-step, std::min(step, span - start)}) {
    if (Choice other = own; shift != 0 && move_edge(other, start, shift))
      choices.push_back(std::move(other));
  }
}

double distance(Choice const& a, Choice const& b) {
  auto const cost = [](Role const& role) { return role.leg.effect.cost + role.lull.effect.cost; };
  double sum = 0;
  auto first = a.roles.begin();
  auto second = b.roles.begin();
  for (; first != a.roles.end() && second != b.roles.end() && sum < 20;) {
    if (first->flow != second->flow) {
      sum += cost(first->flow < second->flow ? *first++ : *second++);
      continue;
    }
    sum += distance(first->leg, second->leg) + distance(first->lull, second->lull);
    ++first;
    ++second;
  }
  for (; first != a.roles.end(); ++first) sum += cost(*first);
  for (; second != b.roles.end(); ++second) sum += cost(*second);
  return sum;
}

/// Ways that draw much the same traffic divide one share, so that it does not matter how densely
/// they happen to be listed. Their chances are known least well from one kind to another.
void allow_for_crowding(std::vector<Choice>& choices) {
  std::vector<double> crowds(choices.size(), 1);
  for (std::size_t i = 0; i < choices.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      double const gap = distance(choices[i], choices[j]);
      if (gap > 6) continue;
      crowds[i] += std::exp(-gap);
      crowds[j] += std::exp(-gap);
    }
  }
  std::vector<double> shares;
  for (std::size_t i = 0; i < choices.size(); ++i) shares.push_back(choices[i].share / crowds[i]);
  shares = evened_by_kind(choices, std::move(shares), power_to_explore);
  for (std::size_t i = 0; i < choices.size(); ++i) choices[i].share = shares[i];
}

/// The ways that start at ages above `after` and up to `until`, from the likeliest.
std::vector<Choice> choices_between(Event const& event, Survey const& survey, double after,
                                    double until, std::size_t most) {
  LumpOdds const odds(survey);
  std::vector<Choice> all;
  double best = infinity;
  for (Way const& way : survey.ways) {
    if (way.oldest <= after || way.oldest > until) continue;
    best = std::min(best, way.likely);
    if (way.cost < best + reach && way.likely < best + 2 * reach) {
      double const share = odds.of(way) * std::exp(tempering * (best - way.likely));
      add_choices(way, choice_of(way, share), best, event.wait, until, all);
    }
  }
  if (all.size() <= most) {
    allow_for_crowding(all);
    return all;
  }
  // Of too many, the likeliest stay, and so does an even sample of the rest.
  std::vector<Choice> kept(all.begin(), all.begin() + static_cast<Index>(most / 2));
  auto const stride =
      static_cast<std::size_t>(divide_up(std::ssize(all) - std::ssize(kept), std::ssize(kept)));
  for (std::size_t i = kept.size(); i < all.size(); i += stride) kept.push_back(all[i]);
  allow_for_crowding(kept);
  return kept;
}

void append(std::vector<Choice> choices, double share, std::vector<Choice>& ways) {
  std::ranges::move(with_share(std::move(choices), share), std::back_inserter(ways));
}

}  // namespace

std::optional<Role> role_in(Way const& way, std::size_t flow) {
  Leg const& leg = way.legs[flow];
  Leg const& lull = way.legs[way.flows() + flow];
  if (!leg.matters() && !lull.matters()) return {};
  return Role{.flow = flow,
              .leg = leg.matters() ? leg : Leg{.begin = lull.end, .end = lull.end},
              .lull = lull.matters() ? lull : Leg{}};
}

double distance(Leg const& a, Leg const& b) {
  double const overlap = std::max(std::min(a.end, b.end) - std::max(a.begin, b.begin), 0.0);
  if (overlap == 0) return a.effect.cost + b.effect.cost;
  double const lumps =
      a.is_lumpy() && b.is_lumpy() ? std::fabs(std::log(a.effect.lump / b.effect.lump)) : 0;
  return 10 * lumps + a.effect.cost + b.effect.cost -
         2 * overlap *
             std::sqrt(a.effect.cost * b.effect.cost / (a.end - a.begin) / (b.end - b.begin));
}

std::vector<std::vector<Choice> const*> Design::nodes() const {
  std::vector all = {&ways};
  for (RelayLink const& link : relay) {
    for (auto const& node : link.nodes) all.push_back(&node);
  }
  return all;
}

std::vector<Choice> with_share(std::vector<Choice> choices, double share) {
  double sum = 0;
  for (Choice const& choice : choices) sum += choice.share;
  for (Choice& choice : choices) choice.share *= share / sum;
  return choices;
}

Design natural_design() {
  return {.ways = {{.share = 1}}};
}

Design design_of(Event const& event, Survey const& survey, double span, double shorter) {
  Design design;
  // An empty queue is likeliest under the natural law.
  double const natural =
      event.low < 0 ? 0.9 : std::clamp(std::exp(-survey.best), least_natural_share, 0.5);
  std::vector<Choice> ways = {{.share = natural}};
  auto relays = shorter == 0 ? add_relay(event, survey, span, design) : std::vector<Choice>{};
  // The more links there are, the less of the answer a list can hold.
  double const relayed = relays.empty() ? 0 : 1 - 0.8 / static_cast<double>(event.links.size());
  append(choices_between(event, survey, shorter / 1.4, span, most_ways),
         (1 - natural) * (1 - relayed), ways);
  append(std::move(relays), (1 - natural) * relayed, ways);
  // An old backlog can also complete a build-up that would not do by itself.
  append(choices_between(event, survey, 0, std::floor(shorter / 1.4), 24), 0.15, ways);
  append(std::move(ways), 1, design.ways);
  return design;
}

}  // namespace raretail::tilt
