#include "host/methods/tilt/fluid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace raretail::tilt {
namespace {

/// Before the moment that is observed, and after a probe.
constexpr double most_steps = 20;
/// A coarse step of round robin takes so many rounds.
constexpr double rounds = 4;

/// Round robin of either kind becomes deficit round robin with the same shares of work.
void share_by_work(std::vector<Flow> const& flows, std::size_t index, Link& link, double slots) {
  double const grain = std::max(link.capacity / slots / 64, 1.0);
  std::vector<double> quanta(most_priorities);
  for (Flow const& flow : flows) {
    if (!flow.crosses(index)) continue;
    double const unit = flow.packet ? flow.packet->mean : grain;
    quanta[flow.priority] = (link.weights.empty() ? 1 : link.weights[flow.priority]) *
                            (link.scheduler == Scheduler::wrr ? unit : 1);
  }
  double const stretch =
      link.capacity / rounds / std::accumulate(quanta.begin(), quanta.end(), 0.0);
  for (double& quantum : quanta) quantum *= stretch;
  link.scheduler = Scheduler::drr;
  link.weights = quanta;
}

/// The share of a leg's extra work that gets past the flow's policer and first buffer. Its mean is
/// spread over the leg, and would slip through where a real lump is cut.
double passing_share(Event const& event, Flow const& flow, Leg const& leg) {
  if (!leg.is_lumpy() || (flow.bucket && flow.bucket->shapes)) return 1;
  double const lump = leg.effect.lump;
  double const slots = std::max(lump / flow.peak, 1.0);
  Link const& link = event.links[flow.links.front()];
  bool const is_scored = event.scored == Scored::lost && &link == &event.links.back();
  double const room = std::min(flow.bucket ? flow.bucket->burst + flow.bucket->rate * slots : lump,
                               is_scored ? lump : link.buffer + link.capacity * slots);
  return std::min(room / lump, 1.0);
}

/// A seldom flow brings nothing but its lumps. Its slight mean would tip over a level that the
/// largest lump only reaches.
double steady_work(Event const& event, Flow const& flow) {
  double const scale = std::min(flow.peak, event.links[flow.links.front()].capacity);
  return flow.peak < infinity && flow.mean > 0 && flow.mean < seldom_active * scale ? 0 : flow.mean;
}

}  // namespace

Fluid::Fluid(Event const& event) : event_(&event) {
  for (Flow const& flow : event.model->traffic.flows) steady_.push_back(steady_work(event, flow));
}

Fluid::Coarse const& Fluid::coarse_for(double slots, Way const& way) {
  bool const with_packets = way.has_packet();
  auto const [found, is_new] = known_.try_emplace({slots, with_packets, way.toll > 0});
  if (!is_new) return found->second;
  std::vector<Link> links = event_->links;
  for (std::size_t i = 0; i < links.size(); ++i) {
    links[i].capacity *= slots;
    if (links[i].takes_turns()) share_by_work(event_->model->traffic.flows, i, links[i], slots);
  }
  std::vector<Flow> flows;
  for (bool const twins : {false, true}) {
    for (Flow const& flow : event_->model->traffic.flows) {
      if (twins && !with_packets) break;
      Flow& own = flows.emplace_back(Flow{.priority = flow.priority,
                                          .links = flow.links,
                                          .packet = twins ? flow.packet : std::nullopt,
                                          .mean = flow.mean * slots,
                                          .is_signed = flow.mean < 0,
                                          .bucket = twins ? std::nullopt : flow.bucket});
      if (own.bucket) own.bucket->rate *= slots;
    }
  }
  NetworkLayout layout = event_->lay_out(links, flows);
  if (way.toll > 0) layout.watched_queue = NetworkLayout{}.watched_queue;
  layout.room += layout.grows() ? 512 * std::ssize(flows) * std::ssize(layout.queues) : 0;
  return found->second = {.slots = slots, .layout = std::move(layout)};
}

RARETAIL_FLATTEN std::optional<PortSlot> Fluid::follow(Way const& way, Coarse const& coarse,
                                                       double age, double steps) {
  Network const network = borrowed(coarse.layout);
  auto const& flows = event_->model->traffic.flows;
  Workspace const state{.values = state_.data(), .stride = 1};
  double const slots = coarse.slots;
  bool late = true;
  PortSlot seen;
  for (double now = 0; now < steps && late; ++now, age -= slots) {
    auto const extra = [&](Leg const& leg) {
      if (leg.effect.extra == 0 || leg.as_packet) return 0.0;
      double const overlap = std::min(age, leg.end) - std::max(age - slots, leg.begin);
      return std::max(overlap, 0.0) * leg.effect.extra / (leg.end - leg.begin);
    };
    auto const feed = [&](Inlet inlet) {
      std::size_t const f = inlet.flow;
      if (f < flows.size()) {
        double const work = steady_[f] * slots + passing_[f] * extra(way.legs[f]) +
                            extra(way.legs[flows.size() + f]);
        network.add(state, inlet, flows[f].mean < 0 ? work : std::max(work, 0.0));
      } else if (Leg const& leg = way.legs[f - flows.size()]; age == way.oldest && leg.as_packet) {
        network.add(state, inlet, leg.effect.extra);
      }
    };
    // Within a coarse step, the work of a higher class would all come ahead of the probe.
    seen = network.step(state, now, feed, [&](double waited, double /*weight*/) {
      late = slots == 1 && waited > event_->low;
    });
  }
  return late ? std::optional(seen) : std::nullopt;
}

/// A bucket starts full, but one that is overrun has had until the build-up to empty.
void Fluid::use_up_tokens(Coarse const& coarse, double build_up, Workspace state) const {
  auto const horizon = event_->model->measure.horizon;
  auto const& flows = event_->model->traffic.flows;
  double const earlier = horizon ? static_cast<double>(*horizon) - build_up : infinity;
  for (Inlet const inlet : coarse.layout.inlets) {
    if (inlet.gate == no_gate || !overruns_its_policer(flows[inlet.flow % flows.size()])) continue;
    Flow const& flow = flows[inlet.flow % flows.size()];
    Gate const& gate = coarse.layout.gates[inlet.gate];
    if (gate.kind == Gate::Kind::policer && flow.bucket)
      state[gate.missing] = std::clamp((flow.mean - flow.bucket->rate) * earlier, 0.0, gate.burst);
  }
}

Fluid::Coarse const& Fluid::coarse_after(double slots, Way const& way) {
  Coarse const& coarse = coarse_for(slots, way);
  // A deficit is of the size of the step in which it was earned.
  for (Port const& port : coarse.layout.ports) {
    for (int k = 0; port.scheduler == Scheduler::drr && k < port.queues; ++k)
      state_[port.deficits + k] = 0;
  }
  return coarse;
}

bool Fluid::hits(Way const& way) {
  auto const& flows = event_->model->traffic.flows;
  passing_.resize(flows.size());
  for (std::size_t f = 0; f < flows.size(); ++f)
    passing_[f] = passing_share(*event_, flows[f], way.legs[f]);
  double const wait = event_->wait;
  // A brief burst at the end would be lost in the steps of a long build-up, so it has its own.
  double brief = wait;
  for (Leg const& leg : way.legs) {
    if (4 * (leg.end - wait) <= way.oldest - wait) brief = std::max(brief, leg.end);
  }
  if (way.oldest - wait <= most_steps) brief = wait;
  double const steps = std::min(way.oldest - brief, brief > wait ? most_steps / 2 : most_steps);
  Coarse const& before = coarse_for((way.oldest - brief) / steps, way);
  state_.resize(std::max<std::size_t>(state_.size(), before.layout.room));
  Workspace const state{.values = state_.data(), .stride = 1};
  borrowed(before.layout).start(state);
  use_up_tokens(before, way.oldest - wait, state);
  PortSlot seen = follow(way, before, way.oldest, steps).value_or(PortSlot{});
  if (double const last = std::min(brief - wait, most_steps / 2); last > 0)
    seen = follow(way, coarse_after((brief - wait) / last, way), brief, last).value_or(PortSlot{});
  if (event_->scored == Scored::lost) return seen.lost > 0;
  if (event_->scored != Scored::delay) return seen.backlog > std::max(event_->low, 0.0);
  Coarse const& after = coarse_after(wait > most_steps ? (event_->low + 0.5) / most_steps : 1, way);
  borrowed(after.layout).add_probe(state, 0, 1);
  return follow(way, after, wait, std::min(wait, most_steps)).has_value();
}

}  // namespace raretail::tilt
