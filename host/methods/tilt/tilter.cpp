#include "host/methods/tilt/tilter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace raretail::tilt {
namespace {

std::unique_ptr<Tilter> tilter_of(Model const& model, Flow const& flow) {
  if (!flow.source) return path_tilter(model, flow.gaussian.value_or(GaussianTraffic{}));
  SourceClass const& source = model.traffic.classes[*flow.source];
  if (source.poisson) return poisson_tilter(*source.poisson);
  if (source.batches) return batch_tilter(*source.batches);
  if (source.packets) return renewal_tilter(*source.packets);
  if (source.periods) return period_tilter(*source.periods);
  // A repeating pattern is tilted through its own structure, which only its kernel has.
  Source const& kernel = model.traffic.sources.view(first_of).classes[*flow.source].source;
  if (auto const* const cascades = std::get_if<Cascades>(&kernel)) return cascade_tilter(*cascades);
  auto const& trace = std::get<TraceReplay>(kernel);
  return trace_tilter(std::span(model.traffic.sources.recorded).subspan(trace.offset, trace.length),
                      trace.count);
}

}  // namespace

Index Assembly::store(std::span<double const> numbers) {
  tables_.insert(tables_.end(), numbers.begin(), numbers.end());
  return std::ssize(tables_) - std::ssize(numbers);
}

void Assembly::add(TiltedSource const& source, std::span<Push const> pushes, double slot_work) {
  params.classes.push_back({.source = source,
                            .flow = static_cast<std::int32_t>(params.flow_count),
                            .first_push = static_cast<std::int32_t>(params.push_count),
                            .pushes = static_cast<std::int32_t>(pushes.size()),
                            .state = params.state_size,
                            .sequence = params.sequences});
  for (Push push : pushes) {
    push.owner = static_cast<std::int32_t>(params.class_count);
    params.pushes.push_back(push);
  }
  with_model(source, [&](auto const& model) {
    params.state_size += model.state_size();
    params.sequences += model.sequences();
  });
  ++params.class_count;
  params.push_count += std::ssize(pushes);
  params.draw_work += slot_work;
}

void Assembly::end_flow() {
  bool const packets = std::holds_alternative<TiltedSizes>(params.classes.back().source);
  params.sizes.push_back(packets ? static_cast<std::int32_t>(params.class_count - 1) : 0);
  ++params.flow_count;
}

Effect GriddedTilter::effect(double slots, double theta, double cap) const {
  if (!is_heavy) return interpolated(slots, theta, cap);
  // Long periods look much the same on any scale of time, so a near one will do.
  auto const near = [](double x, double step) {
    return std::exp(step * std::round(std::log(x) / step));
  };
  double const stretch = slots > 16 ? slots / std::round(near(slots, 0.14)) : 1;
  Effect effect =
      interpolated(std::round(slots / stretch), theta * stretch, near(cap / stretch, 0.05));
  effect.extra *= stretch;
  effect.lump = std::min(effect.lump * stretch, largest_lump);
  // A theta that brings more than the largest lump brings only the largest. They vary less in
  // number than if they could overlap, which would pass for smaller ones.
  if (effect.extra > largest_lump) effect.lump = largest_lump;
  return effect;
}

Effect GriddedTilter::interpolated(double slots, double theta, double cap) const {
  constexpr double step = 0.08;
  // The tables would show only their rounding, which can pass for any amount of work.
  if (most_theta < infinity && theta * slots < 1e-8 * most_theta) return {};
  auto const at = [&](double point) {
    auto const [found, is_new] = known_->try_emplace({slots, cap, point});
    if (is_new) found->second = worked_out(slots, std::exp(step * point), cap);
    return found->second;
  };
  double const place = std::log(theta) / step;
  double const part = place - std::floor(place);
  Effect const low = at(std::floor(place));
  Effect const high = at(std::floor(place) + 1);
  auto const between = [&](double a, double b) {
    return a > 0 && b > 0 ? a * std::pow(b / a, part) : std::max(a + part * (b - a), 0.0);
  };
  return {.extra = between(low.extra, high.extra),
          .cost = between(low.cost, high.cost),
          .lump = between(low.lump, high.lump)};
}

Tilters tilters_of(Model const& model) {
  Tilters tilters;
  std::map<std::string, GriddedTilter const*> alike;
  for (Flow const& flow : model.traffic.flows) {
    auto own = tilter_of(model, flow);
    if (auto* const slow = dynamic_cast<GriddedTilter*>(own.get()))
      slow->share_effects(*alike.try_emplace(flow.description, slow).first->second);
    if (flow.packet)
      own = packet_tilter(std::move(own), flow.mean / flow.packet->mean, *flow.packet);
    tilters.push_back(std::move(own));
  }
  return tilters;
}

}  // namespace raretail::tilt
