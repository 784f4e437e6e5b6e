#include "host/methods/tilt/experiment.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/backend/cpu/backend.hpp"
#include "host/methods/gaussian/paths.hpp"
#include "host/methods/network/job.hpp"
#include "host/methods/network/room.hpp"
#include "host/methods/tilt/scouts.hpp"

namespace raretail::tilt {
namespace {

using Number = std::int32_t;

/// Of one replication.
constexpr double most_numbers = 1 << 23;
constexpr double most_room = 1 << 22;
constexpr double most_work = 3e8;

/// The roles of one flow that become its pushes. Each of the others goes by the nearest of those.
class Roles {
 public:
  Roles(Design const& design, std::size_t flow, Index most) {
    std::vector<double> weights;
    for (auto const* const node : design.nodes()) {
      for (Choice const& choice : *node) {
        for (Role const& role : choice.roles) {
          if (role.flow != flow) continue;
          auto const [found, is_new] = numbers_.try_emplace(key_of(role), std::ssize(kept_));
          if (is_new) kept_.push_back(role);
          weights.resize(kept_.size());
          weights[found->second] += choice.share * (node == &design.ways ? 1 : 1e-3);
        }
      }
    }
    if (std::ssize(kept_) >= most) thin(weights, most - 1);
  }

  [[nodiscard]] std::vector<Role> const& kept() const { return kept_; }
  [[nodiscard]] Number push_of(Role const& role) const {
    return 1 + static_cast<Number>(numbers_.at(key_of(role)));
  }

 private:
  using Key = std::array<double, 8>;

  static Key key_of(Role const& role) {
    auto const rough = [](double x, double steps) { return std::round(steps * std::log(x)); };
    auto const& [flow, leg, lull] = role;
    return {leg.as_packet ? -1 - leg.begin : leg.begin,
            leg.end,
            rough(leg.theta, 500),
            rough(leg.cap, 50),
            std::round(50 * leg.boost),
            lull.begin,
            lull.end,
            lull.theta < 0 ? 0.5 + rough(-lull.theta, 500) : rough(lull.theta, 500)};
  }

  /// Takes again and again the role that is worst served, for its weight.
  void thin(std::vector<double> const& weights, Index count) {
    std::vector<Role> const all = std::exchange(kept_, {});
    std::vector<double> gaps(all.size(), infinity);
    std::vector<Index> nearest(all.size());
    while (std::ssize(kept_) < count) {
      std::size_t worst = 0;
      auto const need = [&](std::size_t i) {
        return std::min(gaps[i], 20.0) * std::sqrt(weights[i]);
      };
      for (std::size_t i = 1; i < all.size(); ++i) worst = need(i) > need(worst) ? i : worst;
      for (std::size_t i = 0; i < all.size(); ++i) {
        double const gap = i == worst ? 0 : distance(all[i].leg, all[worst].leg);
        if (gap >= gaps[i]) continue;
        gaps[i] = gap;
        nearest[i] = std::ssize(kept_);
      }
      kept_.push_back(all[worst]);
    }
    for (auto& [key, number] : numbers_) number = nearest[number];
  }

  std::map<Key, Index> numbers_;
  std::vector<Role> kept_;
};

/// Those of the legs, and enough others to show the typical path.
std::vector<double> edges_of(std::vector<Roles> const& flows, double span, double wait) {
  std::vector<double> edges = {0, std::min(wait, span), span};
  for (Roles const& roles : flows) {
    for (auto const& [flow, leg, lull] : roles.kept())
      edges.insert(edges.end(), {leg.begin, leg.end, lull.begin, lull.end});
  }
  std::ranges::sort(edges);
  edges.erase(std::ranges::unique(edges).begin(), edges.end());
  for (std::size_t i = 1, listed = edges.size(); i < listed; ++i) {
    auto const after = [&](double age) { return std::ceil(std::max(1.25 * age, age + span / 64)); };
    for (double age = after(edges[i - 1]); age < 0.9 * edges[i]; age = after(age))
      edges.push_back(age);
  }
  std::ranges::sort(edges);
  return edges;
}

void add_mixture(Design const& design, std::vector<Roles> const& flows, TiltParams& params) {
  params.nodes = {0};
  for (auto const* const node : design.nodes()) {
    double sum = 0;
    for (Choice const& choice : *node) {
      auto const first = static_cast<Number>(params.picks.size());
      for (Role const& role : choice.roles) {
        for (TiltedClass const& own : params.classes) {
          if (std::cmp_equal(own.flow, role.flow))
            params.picks.push_back(own.first_push + flows[role.flow].push_of(role));
        }
      }
      params.arcs.push_back({.share = choice.share,
                             .first = first,
                             .end = static_cast<Number>(params.picks.size()),
                             .relayed = choice.relayed});
      params.cumulative.push_back(sum += choice.share);
    }
    params.nodes.push_back(static_cast<Number>(params.arcs.size()));
  }
  params.way_count = std::ssize(design.ways);
}

/// A ring that is outgrown stays behind, so each entry may take four times its own numbers.
Index room_for(Model const& model, TiltParams const& params, double most_packets) {
  double parcels = 0;
  for (Flow const& flow : model.traffic.flows) {
    double const each = flow.packet ? 2 + 4 * flow.mean / flow.packet->mean : 2;
    parcels += static_cast<double>(flow.links.size()) *
               (static_cast<double>(params.span) * each + (flow.packet ? most_packets : 0));
  }
  bool const has_parcels = std::ranges::any_of(params.layout.hops, &Hop::parcels);
  auto const probes = static_cast<double>(params.scored == Scored::delay ? params.moments : 0);
  return static_cast<Index>(
      std::min(4 * (Probe::size * probes + (has_parcels ? Parcel::size * parcels : 0)), most_room));
}

}  // namespace

double most_slots(Model const& model) {
  double numbers = 0;
  for (Flow const& flow : model.traffic.flows) {
    // A path is drawn in a group of 8, with an embedding and a copy.
    numbers +=
        1 + (flow.gaussian ? 12 * std::max<double>(std::ssize(flow.gaussian->copulas), 1) : 0);
  }
  return std::min(most_numbers / numbers, most_work / network::slot_work(model));
}

Experiment::Experiment(Problem const& problem, Event const& event, Tilters const& tilters,
                       Design const& design, Extent extent)
    : problem_(&problem) {
  Model const& model = problem.model;
  Assembly assembly;
  assembly.single_precision = problem.single_precision;
  assembly.most_work = event.scored == Scored::lost ? 1e3 * event.most_work(extent.span)
                                                    : event.most_work(extent.span);
  TiltParams& params = assembly.params;
  params.scored = event.scored;
  params.low = event.low;
  params.high = event.high;
  params.span = static_cast<Index>(extent.span);
  params.wait = static_cast<Index>(event.wait);
  params.moments = static_cast<Index>(extent.moments);
  params.shorter = static_cast<Index>(extent.shorter);
  params.sequences = spare_sequence + 1;
  params.step_work = 10 + network::slot_work(model) - model.traffic.sources.slot_work();
  std::vector<Roles> flows;
  for (std::size_t f = 0; f < tilters.size(); ++f)
    flows.emplace_back(design, f, tilters[f]->most_pushes);
  params.edges = edges_of(flows, extent.span, event.wait);
  params.cells = std::ssize(params.edges) - 1;
  auto const ages_of = [&](Leg const& leg) {
    auto const place = [&](double age) {
      return static_cast<Number>(std::ranges::lower_bound(params.edges, age) -
                                 params.edges.begin());
    };
    return Ages{.begin = leg.begin, .end = leg.end, .from = place(leg.begin), .to = place(leg.end)};
  };
  for (std::size_t f = 0; f < tilters.size(); ++f) {
    std::vector<Push> pushes(1);
    auto const& packet = model.traffic.flows[f].packet;
    for (auto const& [flow, leg, lull] : flows[f].kept()) {
      Push& push = pushes.emplace_back(Push{ages_of(leg)});
      push.theta = leg.theta;
      push.cap = leg.cap;
      push.per_event = leg.boost;
      push.odd_one = leg.as_packet ? 1 : 0;
      push.lull = {ages_of(lull), -lull.theta};
      if (!packet) continue;
      double const work = tilters[f]->is_heavy ? 2 * assembly.most_work : leg.effect.extra;
      most_packets_ = std::max(most_packets_, 2 * work / packet->mean);
    }
    tilters[f]->add_to(assembly, std::move(pushes));
    assembly.end_flow();
  }
  add_mixture(design, flows, params);
  params.layout = event.lay_out(event.links, model.traffic.flows);
  params.layout.room += room_for(model, params, most_packets_);
  add_scouts(event, design.relay, params);
  params.tables = std::make_shared<std::vector<double> const>(assembly.take_tables());
  params_ = std::move(params);
  if (assembly.paths.empty()) return;
  paths_ = assembly.paths.size() == 1
               ? assembly.paths.front().paths
               : std::make_shared<PathParams const>(
                     PathParams{.generator = Generator::sum,
                                .points = std::ssize(assembly.paths) * (params_.span + 1) - 1,
                                .terms = assembly.paths,
                                .side_by_side = true});
}

double Experiment::work() const {
  auto const span = static_cast<double>(params_.span);
  auto const candidates = static_cast<double>(params_.candidates);
  double runs = 1;
  for (Index link = 0; link < params_.relay_links - (candidates > 1 ? 0 : 1); ++link)
    runs += candidates * static_cast<double>(params_.scouts[link].port_count) /
            params_.layout.port_count;
  double work = 1000 +
                candidates * (span + 4 * static_cast<double>(params_.cells)) * params_.draw_work +
                (span * runs + static_cast<double>(params_.shorter)) * params_.step_work +
                5 * static_cast<double>(params_.way_count + params_.push_count);
  if (!paths_) return work;
  for (PathTerm const& term : paths_->terms) work += gaussian::path_work(*term.paths);
  return work + (paths_->side_by_side ? 0 : gaussian::path_work(*paths_));
}

/// A thread cannot break off a slot, the weighing, or the holding of a candidate.
bool Experiment::suits_a_device() const {
  auto weighing = static_cast<double>(params_.way_count + params_.push_count + params_.held_size);
  for (TiltedClass const& own : params_.classes) {
    if (auto const* const cascades = std::get_if<TiltedCascades>(&own.source))
      weighing += 20 * static_cast<double>(own.pushes * cascades->count * cascades->depth);
  }
  return params_.workspace() <= network::most_device_workspace &&
         std::max({params_.draw_work, params_.step_work, weighing, most_packets_ / 10}) <=
             turn_budget;
}

std::vector<double> Experiment::shares() const {
  std::vector<double> shares;
  for (Arc const& way : std::span(params_.arcs).first(params_.way_count))
    shares.push_back(way.share);
  return shares;
}

void Experiment::set_shares(std::span<double const> shares) {
  for (std::size_t i = 0; i < shares.size(); ++i) params_.arcs[i].share = shares[i];
  std::partial_sum(shares.begin(), shares.end(), params_.cumulative.begin());
}

Part Experiment::part(bool pilot) const {
  TiltParams params = params_;
  params.pilot = pilot;
  TrafficJob job{.simulator = std::move(params),
                 .paths = paths_,
                 .single_precision = problem_->single_precision};
  return {.sampler = suits_a_device() ? problem_->backend.prepare(std::move(job))
                                      : make_traffic_sampler(std::move(job), problem_->threads),
          .work = work(),
          .chunk = pilot ? 64 : chunk_for(work() / 8, paths_ ? 32 : 1)};
}

}  // namespace raretail::tilt
