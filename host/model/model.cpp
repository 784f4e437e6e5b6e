#include "host/model/model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/model/document.hpp"
#include "host/model/laws.hpp"

namespace raretail {
namespace {

constexpr Index longest_horizon = 1'000'000'000'000'000;
constexpr std::size_t most_levels = 10'000;

Names const& quantities() {
  static Names const names = {"overflow", "loss", "delay", "pmf"};
  return names;
}

std::optional<double> read_slot(Value const& root) {
  Fields const top(root, "", std::nullopt);
  top.allow({"format", "slot", "link", "source", "measure", "method", "sweep"});
  for (std::string_view const key : {"link", "source", "measure"}) {
    if (top.has(key)) continue;
    top.fail(key, fmt::format("there is no [{}] table", key),
             "A scenario needs [link], [[source]] and [measure]; examples/ has several to copy.");
  }
  if (!top.has("slot")) return {};
  return parse_seconds(top.text("slot"), top.place("slot") + ": slot");
}

Link read_link(Fields const& fields) {
  fields.allow({"capacity", "service", "buffer", "scheduler"});
  if (fields.choice("scheduler", {"fifo", "priority", "wrr"}, "fifo") != "fifo") {
    fields.fail("scheduler", "only FIFO links can be simulated", R"(Use scheduler = "fifo".)");
  }
  if (fields.has("service")) {
    if (fields.has("capacity"))
      fields.fail("capacity", "a link has a capacity or a service, not both", "Remove one.");
    auto const buffer = fields.whole_if("buffer", 0, longest_horizon);
    return {.service = read_law(fields.table("service")),
            .buffer = buffer ? static_cast<double>(*buffer) : infinity};
  }
  return {.capacity = fields.number("capacity", Range::above(0), Dimension::rate),
          .buffer = fields.number_if("buffer", Range::from(0), Dimension::work).value_or(infinity)};
}

void read_levels(Fields const& fields, Model& model) {
  Measure& measure = model.measure;
  bool const delay = measure.quantity == Quantity::delay;
  measure.levels =
      fields.numbers("levels", Range::from(0), delay ? Dimension::time : Dimension::work);
  if (measure.quantity == Quantity::loss && model.link().buffer < infinity) {
    if (measure.levels.empty()) measure.levels = {model.link().buffer};
    if (std::ranges::count(measure.levels, model.link().buffer) == 0) {
      model.warnings.emplace_back(
          "for loss each level is a buffer size, so the link's is not used");
    }
  }
  if (measure.levels.empty() && measure.quantity != Quantity::pmf) {
    fields.fail("levels", "there are no levels", "Give at least one, as in levels = [100, 1000].");
  }
  if (measure.levels.size() > most_levels) {
    fields.fail("levels", "there are more than 10,000 levels", "Ask for fewer.");
  }
}

void read_measure(Fields const& fields, Index sources, Model& model) {
  fields.allow({"quantity", "levels", "horizon", "source", "link"});
  Measure& measure = model.measure;
  auto const name = fields.choice("quantity", quantities(), "overflow");
  measure.quantity =
      static_cast<Quantity>(std::ranges::find(quantities(), name) - quantities().begin());
  measure.horizon = fields.whole_if("horizon", 1, longest_horizon, Dimension::time);
  if (measure.horizon && measure.quantity == Quantity::loss) {
    fields.fail("horizon", "loss is a long-run ratio and has no horizon", "Remove horizon.");
  }
  if (fields.whole_if("source", 1, sources) && measure.quantity != Quantity::delay) {
    fields.fail("source", "source applies only to delay", "Remove it.");
  }
  // On a FIFO path, later links cannot affect earlier ones.
  model.links.resize(
      fields.whole_if("link", 1, std::ssize(model.links)).value_or(std::ssize(model.links)));
  read_levels(fields, model);
}

void check_load(Fields const& fields, std::size_t index, Model& model) {
  Link const& link = model.links[index];
  double const load = model.load_of(index);
  // Traffic that never exceeds the capacity leaves the queue empty even at full load.
  if (load < 1 || (!link.service && model.traffic.peak <= link.capacity)) return;
  bool const sized = &link == &model.link() && model.measure.quantity == Quantity::loss;
  if (!sized && !model.measure.horizon && link.buffer == infinity) {
    fields.fail(
        link.service ? "service" : "capacity",
        fmt::format("the load is {:.4g}, so the queue grows without end and has no steady state",
                    load),
        fmt::format(
            "Make the link faster than the mean traffic of {:.6g}, or give a buffer or a horizon.",
            model.traffic.mean));
  }
  model.warnings.push_back(
      fmt::format("{} is overloaded: the load is {:.3g}",
                  model.links.size() > 1 ? fmt::format("link {}", index + 1) : "the link", load));
}

/// An empty queue, then bins that widen by about the root of 2, and a full buffer on its own.
void make_bins(Model& model) {
  double unit =
      model.traffic.gaussian ? std::sqrt(model.traffic.gaussian->covariance.at(0)) / 4 : 0;
  for (SourceClass const& source : model.traffic.classes) unit = std::max(unit, source.rate);
  unit = unit > 0 ? unit : model.link().capacity;
  double const buffer = model.link().buffer;
  std::vector<double>& tops = model.measure.levels = {0};
  for (double top = 1; buffer < infinity ? (top + 1) * unit < buffer : top <= 4096;) {
    tops.push_back(top * unit);
    top = std::max(std::round(std::exp2(std::round(2 * std::log2(top) + 1) / 2)), top + 1);
  }
  if (buffer < infinity && buffer - unit > tops.back()) tops.push_back(buffer - unit);
  if (buffer < infinity && buffer > 0) tops.push_back(buffer);
  model.measure.bins = tops;
}

}  // namespace

std::optional<double> Measure::bin_floor(double level) const {
  if (!binned() || level == 0) return {};
  return *(std::ranges::lower_bound(bins, level) - 1);
}

double Model::load_of(std::size_t link) const {
  auto const rate_of = [](Link const& each) {
    return each.service ? 1 / each.service->mean : each.capacity;
  };
  double offered = traffic.mean;
  for (std::size_t i = 0; i < link; ++i) offered = std::min(offered, rate_of(links[i]));
  return offered / rate_of(links[link]);
}

double Model::buffer_at(double level) const {
  return measure.quantity == Quantity::loss ? level : link().buffer;
}

double Model::work_at(double level) const {
  return measure.quantity == Quantity::delay && !link().service ? level * link().capacity : level;
}

Fields Model::settings() const {
  static Value const none{.data = Value::Table{}, .place = "[method]"};
  Value const* const table = scenario.document().root.find("method");
  return {table != nullptr ? *table : none, "method", slot};
}

std::string const& Model::name() const {
  return scenario.document().root.place;
}

std::string name_of(Quantity quantity) {
  return std::string(quantities()[static_cast<std::size_t>(quantity)]);
}

Model read_model(Scenario const& scenario) {
  Model model{.scenario = scenario, .slot = read_slot(scenario.document().root)};
  Fields const top(scenario.document().root, "", model.slot);
  auto const links = top.tables("link");
  auto const sources = top.tables("source");
  for (Fields const& link : links) {
    model.links.push_back(read_link(link));
    if (model.link().service.has_value() == model.links.front().service.has_value()) continue;
    link.fail({}, "slotted and packet links cannot share a path", "Give every link a service.");
  }
  read_measure(top.table("measure"), std::ssize(sources), model);
  model.traffic = read_traffic(sources, std::ssize(links), model.link().service.has_value(),
                               model.measure.horizon);
  if (model.measure.quantity == Quantity::loss && model.traffic.mean <= 0) {
    top.table("measure").fail("quantity",
                              "loss is a share of the offered work, but the mean is not above 0",
                              "Give the sources their real mean, and add it to the capacity.");
  }
  for (std::size_t i = 0; i < model.links.size(); ++i) check_load(links[i], i, model);
  if (model.measure.levels.empty()) make_bins(model);
  return model;
}

}  // namespace raretail
