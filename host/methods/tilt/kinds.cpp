#include "host/methods/tilt/kinds.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace raretail::tilt {
namespace {

/// Each flow that matters, with its lumps, or 0 if its work is smooth.
using Kind = std::vector<std::pair<std::size_t, double>>;

Kind kind_of(Choice const& way) {
  constexpr double least_cost = 3;
  Kind kind;
  for (Role const& role : way.roles) {
    if (role.leg.effect.cost + role.lull.effect.cost < least_cost) continue;
    kind.emplace_back(role.flow,
                      role.leg.is_lumpy() ? std::max(std::round(role.leg.effect.lumps()), 1.0) : 0);
  }
  return kind;
}

}  // namespace

std::vector<double> evened_by_kind(std::span<Choice const> ways, std::vector<double> shares,
                                   double power) {
  std::map<Kind, double> sums;
  std::vector<double const*> own;
  for (std::size_t i = 0; i < shares.size(); ++i)
    own.push_back(&(sums[kind_of(ways[i])] += shares[i]));
  double before = 0;
  double after = 0;
  for (auto const& [kind, sum] : sums) {
    before += sum;
    after += std::pow(sum, power);
  }
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (shares[i] > 0) shares[i] *= std::pow(*own[i], power - 1) * before / after;
  }
  return shares;
}

}  // namespace raretail::tilt
