#include "host/model/model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/model/document.hpp"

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
  fields.allow({"capacity", "buffer", "scheduler"});
  if (fields.choice("scheduler", {"fifo", "priority", "wrr"}, "fifo") != "fifo") {
    fields.fail("scheduler", "only FIFO links can be simulated", R"(Use scheduler = "fifo".)");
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

void check_load(Fields const& link, Fields const& measure, Model& model) {
  bool const loss = model.measure.quantity == Quantity::loss;
  if (loss && model.traffic.mean <= 0) {
    measure.fail("quantity", "loss is a share of the offered work, but the mean is not above 0",
                 "Give the sources their real mean, and add it to the capacity.");
  }
  if (model.load() < 1) return;
  if (!loss && !model.measure.horizon && model.link().buffer == infinity) {
    link.fail(
        "capacity",
        fmt::format("the load is {:.4g}, so the queue grows without end and has no steady state",
                    model.load()),
        fmt::format("Raise the capacity above the mean of {:.6g} a slot, or give a buffer or "
                    "a horizon.",
                    model.traffic.mean));
  }
  model.warnings.push_back(fmt::format("the link is overloaded: the load is {:.3g}", model.load()));
}

}  // namespace

double Model::load() const {
  return traffic.mean / link().capacity;
}

double Model::buffer_at(double level) const {
  return measure.quantity == Quantity::loss ? level : link().buffer;
}

double Model::work_at(double level) const {
  return measure.quantity == Quantity::delay ? level * link().capacity : level;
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
  for (Fields const& link : links) model.links.push_back(read_link(link));
  read_measure(top.table("measure"), std::ssize(sources), model);
  model.traffic = read_traffic(sources, std::ssize(links), model.measure.horizon);
  check_load(links[model.links.size() - 1], top.table("measure"), model);
  return model;
}

}  // namespace raretail
