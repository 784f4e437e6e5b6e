#include "host/methods/tilt/seldom.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/methods/tilt/lumps.hpp"

namespace raretail::tilt {
namespace {

/// Brings one lump of the flow's usual size, at any age up to `end`, if that is seldom.
std::optional<Role> any_lump(Event const& event, Tilters const& tilters, std::size_t flow,
                             double end) {
  constexpr double least_cost = 3;
  Tilter const& tilter = *tilters[flow];
  if (!(tilter.is_heavy || tilter.is_seldom) || event.model->traffic.flows[flow].gaussian)
    return {};
  // So low a cap lets every lump earn the same.
  Leg leg{.end = end, .cap = tilter.is_heavy ? 30 / tilter.most_theta : infinity};
  leg.theta = 1 / event.most_work(end);
  // One slot holds one batch at most.
  auto const found = with_lumps(tilter, leg, end > 1 ? 1 : 0.9);
  if (!found || found->effect.cost < least_cost) return {};
  return Role{.flow = flow, .leg = *found};
}

}  // namespace

Design with_any_lumps(Design design, Event const& event, Tilters const& tilters, double span) {
  constexpr double share = 0.12;
  std::vector<Choice> added;
  for (std::size_t flow = 0; flow < tilters.size(); ++flow) {
    for (double const end : {span, std::ceil(event.wait + (span - event.wait) / 3)}) {
      if (auto const role = any_lump(event, tilters, flow, end))
        added.push_back({.share = 1, .roles = {*role}});
    }
  }
  if (added.empty()) return design;
  std::ranges::move(with_share(std::move(added), share), std::back_inserter(design.ways));
  design.ways = with_share(std::move(design.ways), 1);
  return design;
}

std::vector<Role> watched_lumps(Event const& event, Tilters const& tilters) {
  std::vector<Role> lumps;
  for (std::size_t flow = 0; event.scored == Scored::lost && flow < tilters.size(); ++flow) {
    if (!event.model->is_watched(event.model->traffic.flows[flow])) continue;
    auto const role = any_lump(event, tilters, flow, 1);
    if (!role) return {};
    lumps.push_back(*role);
  }
  return lumps;
}

Design with_watched_lumps(Design design, std::vector<Role> const& lumps) {
  if (lumps.empty()) return design;
  std::vector<Choice> ways = {design.ways.front()};
  for (Choice const& way : design.ways) {
    bool const pushes_one = std::ranges::any_of(way.roles, [&](Role const& role) {
      return std::ranges::count(lumps, role.flow, &Role::flow) > 0;
    });
    if (pushes_one) ways.push_back(way);
    for (Role const& lump : pushes_one ? std::span<Role const>() : lumps) {
      Choice& own = ways.emplace_back(way);
      own.share /= static_cast<double>(lumps.size());
      own.roles.insert(std::ranges::lower_bound(own.roles, lump.flow, {}, &Role::flow), lump);
    }
  }
  ways.front().share = least_natural_share;
  design.ways = with_share(std::move(ways), 1);
  return design;
}

}  // namespace raretail::tilt
