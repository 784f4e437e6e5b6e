// The table of source models.
#include "host/model/traffic.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace raretail {
namespace {

constexpr Index most_copies = 1'000'000'000;

struct SourceModel {
  std::string_view name;
  Names keys;
  std::string (*add)(SourceInput const&, Traffic&);
  bool sends_packets = false;
};

std::vector<SourceModel> const& source_models() {
  static std::vector<SourceModel> const models = {
      {"fgn", {"hurst", "mean", "variance"}, add_fgn},
      {"farima", {"d", "mean", "variance", "ar", "ma"}, add_farima},
      {"gaussian", {"mean", "autocovariance"}, add_gaussian},
      {"onoff", {"rate", "on", "off"}, add_onoff},
      {"poisson", {"rate"}, add_poisson, true},
      {"poisson-bursts", {"arrivals", "rate", "on"}, add_poisson_bursts},
      {"renewal", {"gap", "on", "off"}, add_renewal, true},
  };
  return models;
}

SourceModel const& model_of(Fields const& source) {
  Names names;
  for (SourceModel const& model : source_models()) names.push_back(model.name);
  return *std::ranges::find(source_models(), source.choice("model", names), &SourceModel::name);
}

void check_route(Fields const& source, Index links) {
  if (source.has("priority")) {
    source.fail("priority", "priority means nothing to a FIFO link", "Remove it.");
  }
  auto route = source.numbers("links", {.low = 1, .high = static_cast<double>(links)});
  std::ranges::sort(route);
  if (source.has("links") && std::ranges::unique(route).begin() - route.begin() != links) {
    source.fail("links", "traffic that joins or leaves along a path cannot be simulated",
                "Remove links, so that the source crosses every link.");
  }
}

}  // namespace

Traffic read_traffic(std::vector<Fields> const& sources, Index links, bool packets,
                     std::optional<Index> horizon) {
  Traffic traffic;
  for (Fields const& source : sources) {
    SourceModel const& model = model_of(source);
    Names keys = model.keys;
    keys.insert(keys.end(), {"model", "count", "priority", "links"});
    source.allow(keys);
    if (packets && !model.sends_packets) {
      source.fail(
          "model",
          fmt::format("{} brings work by the slot, but the link serves single packets", model.name),
          "Give the link a capacity instead of a service, or use a renewal or poisson source.");
    }
    check_route(source, links);
    Index const count = source.whole_if("count", 1, most_copies).value_or(1);
    std::string const one =
        model.add({.fields = source, .count = count, .horizon = horizon}, traffic);
    traffic.descriptions.push_back(count == 1 ? one : fmt::format("{} x {}", grouped(count), one));
  }
  return traffic;
}

}  // namespace raretail
