#include "host/methods/tilt/families.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/methods/tilt/lumps.hpp"
#include "host/support/roots.hpp"

namespace raretail::tilt {
namespace {

/// On a longer path, how a delay is shared among the links is left to the relay.
constexpr std::size_t most_hops = 3;

/// A rush gains as much from a lull as from more to hold back, so the two share one theta.
double shared_pull(Family const& family) {
  return family.breaks && !family.lulled.empty() && !family.saves ? 0.6 : 1;
}

bool has_uneven_packets(Flow const& flow) {
  return flow.packet && flow.packet->kind != Law::Kind::constant;
}

}  // namespace

template <class Has>
std::vector<bool> Families::flows_that(Has has) const {
  std::vector<bool> chosen;
  for (std::size_t f = 0; f < flows_->size(); ++f)
    chosen.push_back((*tilters_)[f]->most_theta != 0 && has(f));
  return chosen;
}

/// Of the links from `first` to `last`.
std::vector<bool> Families::crossing(std::size_t first, std::size_t last) const {
  return flows_that([&](std::size_t f) {
    return std::ranges::any_of((*flows_)[f].links, [&](Index link) {
      return std::cmp_greater_equal(link, first) && std::cmp_less_equal(link, last);
    });
  });
}

/// The flows that leave before `link`, having shared one from `first` on with a flow that goes
/// there.
std::vector<bool> Families::in_the_way(Index first, Index link) const {
  return flows_that([&](std::size_t f) {
    Flow const& own = (*flows_)[f];
    return !own.crosses(link) && std::ranges::any_of(*flows_, [&](Flow const& other) {
      return other.crosses(link) && std::ranges::any_of(own.links, [&](Index shared) {
               return shared >= first && shared < link && other.crosses(shared) &&
                      (own.priority <= other.priority ||
                       event_->links[shared].scheduler != Scheduler::priority ||
                       event_->links[shared].buffer < infinity);
             });
    });
  });
}

/// With those of its lulls that can be drawn, and again with all, if that is more.
void Families::add_lulling(Family family, std::vector<Family>& families) const {
  auto const all = family.lulled;
  family.lulled = flows_that([&](std::size_t f) { return all[f] && (*tilters_)[f]->lulls; });
  if (std::ranges::count(family.lulled, true) > 0) families.push_back(family);
  if (std::exchange(family.lulled, all) != all) families.push_back(family);
}

std::vector<Index> Families::route() const {
  if (event_->scored != Scored::delay) return {std::ssize(event_->links) - 1};
  return (*flows_)[event_->model->measure.flow.value_or(0)].links;
}

/// The least cost at which a watched flow brings more in one slot than the last link can send.
double Families::toll_of_a_burst() const {
  double least = infinity;
  for (std::size_t f = 0; f < flows_->size(); ++f) {
    Tilter const& tilter = *(*tilters_)[f];
    Flow const& flow = (*flows_)[f];
    if (!event_->model->is_watched(flow) || tilter.most_theta == 0 || flow.bucket) continue;
    double const capacity = event_->links.back().capacity;
    auto const effect = [&](double theta) { return tilter.effect(1, theta, 2 * capacity); };
    auto const exceeds = [&](double theta) {
      return !(flow.mean + effect(theta).extra <= capacity);
    };
    double const most = std::min(tilter.most_theta, 30 / capacity);
    if (exceeds(most))
      least = std::min(least, 1 + effect(least_that(exceeds, 1e-3 * most, most, 0.02)).cost);
  }
  return least;
}

std::vector<Family> Families::first() const {
  std::vector<Family> families;
  auto const add = [&](std::vector<bool> const& later) {
    if (std::ranges::count(families, later, &Family::later) == 0)
      families.push_back({.later = later});
  };
  for (Index const link : route())
    families.push_back({.later = crossing(link, link), .link = link});
  add(crossing(0, event_->links.size()));
  if (Index const last = route().back(); event_->scored != Scored::delay)
    add_lulling({.later = crossing(last, last), .lulled = in_the_way(0, last)}, families);
  for (std::size_t flow = 0; flow < flows_->size(); ++flow) {
    auto const alone = flows_that([&](std::size_t f) { return f == flow; });
    add(alone);
    if (Tilter const& tilter = *(*tilters_)[flow]; tilter.is_spiky)
      families.push_back({.later = alone, .pulse = true, .by_slot = tilter.is_even});
  }
  // A class's mean traffic may lose nothing at a full buffer, where its ordinary bursts do.
  if (Model const& model = *event_->model; event_->scored == Scored::lost && model.is_network() &&
                                           model.measure.flow &&
                                           model.link().scheduler != Scheduler::fifo) {
    constexpr double ordinary = 6;
    if (double const toll = toll_of_a_burst(); toll < ordinary)
      families.push_back({.later = crossing(route().back(), route().back()), .toll = toll});
  }
  // Spread over a probe's wait, a batch would leave the link room that a real one does not.
  if (event_->wait > 0 && std::ranges::any_of(*tilters_, &Tilter::is_sudden)) {
    for (bool const overtakes : {false, true}) {
      Family& family =
          families.emplace_back(Family{.later = crossing(0, event_->links.size()), .pulse = true});
      family.overtakes = overtakes;
    }
  }
  // With no time for a long build-up, a push that lasted through the wait would need too much work.
  if (auto const horizon = event_->model->measure.horizon;
      horizon && static_cast<double>(*horizon) < event_->wait)
    families.push_back({.later = crossing(0, event_->links.size()), .ahead = true});
  return families;
}

/// A probe's many such ways are left to the relay, but for those that end at its two likeliest
/// links.
std::vector<Family> Families::pairs(std::vector<std::vector<Way>> const& by_link) const {
  auto links = route();
  std::ranges::stable_sort(links, {}, [&](Index link) {
    auto const& ways = by_link[link];
    return ways.empty() ? infinity : std::ranges::min(ways, {}, &Way::likely).likely;
  });
  std::vector<Index> const unlikely(links.begin() + std::min<Index>(2, std::ssize(links)),
                                    links.end());
  links.resize(links.size() - unlikely.size());
  std::vector<Family> families;
  auto const add = [&](Index first, Index before, Index link) {
    // What a link held back can also come in a rush, which gains a probe nothing if it was there.
    Family family{.earlier = crossing(first, before),
                  .later = crossing(link, link),
                  .breaks = true,
                  .holds_back = std::ranges::count(route(), before) == 0};
    bool const known = std::ranges::any_of(families, [&](Family const& other) {
      return other.earlier == family.earlier && other.later == family.later;
    });
    if (known || family.earlier == family.later) return;
    families.push_back(family);
    family.lulled = in_the_way(first, link);
    if (family.holds_back) add_lulling(family, families);
  };
  for (Index const link : links) {
    for (Index before = 0; before < link; ++before) {
      if (std::ranges::count(unlikely, before) == 0) add(before, before, link);
    }
    if (link > 1 && event_->scored != Scored::delay) add(0, link - 1, link);
  }
  return families;
}

std::vector<Family> Families::quiet() const {
  std::vector<Family> families;
  Model const& model = *event_->model;
  bool const by_class = model.is_network() && model.measure.flow && event_->scored != Scored::lost;
  auto const savers = flows_that([&](std::size_t f) { return overruns_its_policer((*flows_)[f]); });
  for (Index const link : route()) {
    auto const later = crossing(link, link);
    auto const add_saving = [&](std::vector<bool> const& lulled) {
      add_lulling({.earlier = std::vector<bool>(later.size()),
                   .later = later,
                   .breaks = true,
                   .lulled = lulled,
                   .saves = true},
                  families);
    };
    auto const here = flows_that([&](std::size_t f) { return savers[f] && later[f]; });
    add_saving(here);
    for (std::size_t one = 0; one < here.size() && std::ranges::count(here, true) > 1; ++one)
      add_saving(flows_that([&](std::size_t f) { return f == one && here[f]; }));
    Link const& own = event_->links[link];
    if (!by_class || own.buffer == infinity || own.scheduler == Scheduler::fifo) continue;
    // What another class holds in the buffer is room that the watched one cannot have.
    auto const others = flows_that([&](std::size_t f) {
      auto const rank =
          (*flows_)[f].priority <=> (*flows_)[model.measure.flow.value_or(0)].priority;
      bool const ahead = rank < 0 && own.scheduler == Scheduler::priority;
      return later[f] && rank != 0 && !ahead;
    });
    add_lulling({.later = flows_that([&](std::size_t f) { return later[f] && !others[f]; }),
                 .lulled = others},
                families);
  }
  return families;
}

/// Whether its backlog can be kept apart from the event at `link`, and yet bear on it.
bool Families::lingers(Flow const& flow, Index link) const {
  Model const& model = *event_->model;
  if (!flow.crosses(link)) return false;
  if (flow.bucket && flow.bucket->shapes) return true;
  auto const own = route();
  if (flow.links.front() < link && std::ranges::count(own, flow.links.front()) == 0) return true;
  if (!model.is_network() || !model.measure.flow) return false;
  if (flow.priority == (*flows_)[model.measure.flow.value_or(0)].priority) return false;
  Link const& shared = event_->links[link];
  if (event_->scored == Scored::lost && shared.scheduler != Scheduler::fifo) return true;
  return std::ranges::any_of(
      flow.links, [&](Index at) { return at <= link && event_->links[at].takes_turns(); });
}

std::vector<Family> Families::lingering() const {
  std::vector<Family> families;
  for (Index const link : route()) {
    auto const later = crossing(link, link);
    auto const add = [&](std::vector<bool> const& earlier) {
      if (earlier != later)
        families.push_back({.earlier = earlier, .later = later, .breaks = true, .sudden = true});
    };
    auto const all = flows_that([&](std::size_t f) { return lingers((*flows_)[f], link); });
    for (std::size_t one = 0; one < all.size(); ++one) {
      if (all[one]) add(flows_that([&](std::size_t f) { return f == one; }));
    }
    if (std::ranges::count(all, true) > 1) add(all);
    // A seldom batch may top up what all the others have built.
    auto const steady =
        flows_that([&](std::size_t f) { return later[f] && !(*tilters_)[f]->is_sudden(); });
    if (steady != all && std::ranges::count(steady, true) > 0) add(steady);
  }
  return families;
}

std::vector<Family> Families::held_up() const {
  std::vector<Family> families;
  auto const links = route();
  for (std::size_t hop = 1; hop < links.size() && links.size() <= most_hops; ++hop) {
    Index const link = links[hop];
    if (!event_->outlasts(event_->links[link])) continue;
    auto const later = crossing(links.front(), link);
    auto const add = [&](std::vector<bool> const& earlier) {
      if (earlier != later)
        families.push_back({.earlier = earlier, .later = later, .breaks = true, .sudden = true});
    };
    auto const here = crossing(link, link);
    for (std::size_t one = 0; one < here.size(); ++one) {
      if (here[one]) add(flows_that([&](std::size_t f) { return f == one; }));
    }
    auto const before = crossing(links.front(), links[hop - 1]);
    auto const joining = flows_that([&](std::size_t f) { return here[f] && !before[f]; });
    if (std::ranges::count(joining, true) > 1) add(joining);
  }
  return families;
}

std::vector<Family> Families::meeting() const {
  std::vector<Family> families;
  auto const links = route();
  for (std::size_t hop = 1; hop < links.size() && links.size() <= most_hops; ++hop) {
    // A full buffer fixes the probe's slot more finely than the fluid's steps can. A list of near
    // misses would only hide that the main way is lacking.
    if (event_->outlasts(event_->links[links[hop - 1]])) break;
    auto const before = crossing(links.front(), links[hop - 1]);
    auto const here = crossing(links[hop], links[hop]);
    for (std::size_t one = 0; one < here.size(); ++one) {
      if (!here[one] || before[one] || !(*tilters_)[one]->is_batched) continue;
      families.push_back({.earlier = before,
                          .later = flows_that([&](std::size_t f) { return f == one; }),
                          .breaks = true,
                          .sudden = true,
                          .meets = true});
    }
  }
  return families;
}

std::vector<Family> Families::longest_periods() const {
  std::vector<Family> families;
  for (std::size_t f = 0; f < flows_->size(); ++f) {
    Tilter const& tilter = *(*tilters_)[f];
    double const work = tilter.largest_lump;
    if (tilter.longest_lump <= 1 || work == infinity || flows_->size() == 1) continue;
    auto leg = with_lumps(tilter,
                          {.begin = event_->wait,
                           .end = event_->wait + tilter.longest_lump,
                           .theta = 1 / work,
                           .cap = 2 * work},
                          1);
    if (!leg) continue;
    leg->effect.extra = leg->effect.lump = work;
    auto const others = flows_that([&](std::size_t other) { return other != f; });
    families.push_back({.later = others, .given = {{f, *leg}}});
  }
  return families;
}

/// A flow that no tilt can make quiet is hoped to be silent.
Leg Families::lull_of(std::size_t flow, Leg lull) const {
  lull.fixed = !(*tilters_)[flow]->lulls;
  if (lull.fixed) lull.effect.extra = -(*flows_)[flow].mean * (lull.end - lull.begin);
  return lull;
}

/// A flow that holds others back must be out of their way in time. In a class of its own, that is
/// at the break. In their queue, they go on gathering behind it for a while.
double Families::most_to_hold(Family const& family, Flow const& holder, Leg const& leg) const {
  double most = infinity;
  for (Index const index : holder.links) {
    Link const& link = event_->links[index];
    auto const held =
        flows_that([&](std::size_t f) { return family.later[f] && (*flows_)[f].crosses(index); });
    auto const apart = flows_that([&](std::size_t f) {
      return held[f] && (*flows_)[f].priority != holder.priority &&
             (link.takes_turns() ||
              (link.scheduler == Scheduler::priority && (*flows_)[f].priority > holder.priority));
    });
    if (std::ranges::count(held, true) == 0) continue;
    double const room = std::max(link.capacity - holder.mean, link.capacity / 8);
    most = std::min(most, room * (leg.end - leg.begin + (apart == held ? 0 : leg.begin / 2)));
  }
  return most;
}

/// Work that follows a probe along its route, in its class, cannot delay it. Pushed all through the
/// wait, a brief build-up would seem to need more work than any way may have.
void Families::keep_ahead(Family const& family, Flow const& flow, Leg& leg) const {
  if (event_->scored != Scored::delay || leg.end <= event_->wait) return;
  if (family.ahead)
    leg.begin = std::max(leg.begin, event_->wait - static_cast<double>(event_->links.size()));
  Flow const& probed = (*flows_)[event_->model->measure.flow.value_or(0)];
  if (flow.links == probed.links && flow.priority == probed.priority && !flow.bucket &&
      !probed.bucket)
    leg.begin = std::max(leg.begin, event_->wait);
}

Way Families::shape_of(Family const& family, double oldest, double at, double youngest) const {
  std::size_t const flows = flows_->size();
  Way shape{.oldest = oldest,
            .legs = std::vector<Leg>(2 * flows),
            .family = family.number,
            .sudden = family.sudden,
            .saves = family.saves,
            .toll = family.toll};
  double const shared = shared_pull(family);
  Leg const lull{.begin = family.saves ? at : 0,
                 .end = family.breaks && !family.saves ? at : oldest,
                 .pull = shared};
  for (std::size_t f = 0; f < flows; ++f) {
    bool const earlier = family.breaks && family.earlier[f];
    if (earlier || family.later[f]) {
      shape.legs[f] = {.begin = family.later[f] ? youngest : at,
                       .end = earlier || !family.breaks ? oldest : at,
                       .pull = earlier ? shared : 1};
    }
    keep_ahead(family, (*flows_)[f], shape.legs[f]);
    if (family.overtakes && family.later[f] && (*tilters_)[f]->is_sudden() && youngest >= 1)
      shape.legs[f] = {.begin = youngest - 1, .end = youngest, .pull = 1};
    if (earlier && family.holds_back && !family.later[f])
      shape.legs[f].most_extra = most_to_hold(family, (*flows_)[f], shape.legs[f]);
    if (!family.lulled.empty() && family.lulled[f]) shape.legs[flows + f] = lull_of(f, lull);
    shape.legs[f].as_packet = family.pulse && family.later[f] && has_uneven_packets((*flows_)[f]);
  }
  if (family.given) shape.legs[family.given->first] = family.given->second;
  return shape;
}

bool Families::saves_too_long(Way const& shape) const {
  for (std::size_t f = 0; shape.saves && f < flows_->size(); ++f) {
    Leg const& lull = shape.legs[shape.flows() + f];
    auto const& bucket = (*flows_)[f].bucket;
    if (lull.fixed && bucket &&
        lull.end - lull.begin > 4 * (bucket->burst / bucket->rate + lull.begin))
      return true;
  }
  return false;
}

bool Families::lasts(Family const& family) const {
  for (std::size_t f = 0; f < flows_->size(); ++f) {
    if (family.later[f] && (*tilters_)[f]->memory > 0) return true;
  }
  return false;
}

}  // namespace raretail::tilt
