#include "host/model/slot_sources.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/model/laws.hpp"
#include "raretail/trace.hpp"

namespace raretail {
namespace {

using Kind = SourceClass::Kind;

}  // namespace

double batch_tail(Law const& size, double k) {
  // A constant size can fall on a half, which rounds up.
  return k < 1 ? 1 : size.tail(std::nextafter(k + 0.5, 0));
}

double batch_excess(Law const& size, double k) {
  // The sum of the tails from k on. Far enough out, the midpoint rule is the integral.
  double const far = k + 4096;
  double sum = size.kind == Law::Kind::constant ? std::max(std::floor(size.mean + 0.5) - far, 0.0)
                                                : size.mean * residual_tail(size, far);
  for (double j = far - 1; j >= k; --j) sum += batch_tail(size, j);
  return sum;
}

std::string add_batch(SourceInput const& input, Traffic& traffic) {
  double const probability =
      input.fields.number("probability", {.low = least_batch_chance, .high = 1});
  SourceClass const source{.kind = Kind::batch,
                           .count = input.count,
                           .arrivals = probability * static_cast<double>(input.count),
                           .whole = true,
                           .on = read_law(input.fields.table("size")),
                           .gap = geometric_law(1 / probability)};
  double const mean = batch_excess(source.on, 0);
  double largest = source.on.kind == Law::Kind::power ? source.on.power.area.end : infinity;
  if (source.on.kind == Law::Kind::constant) largest = source.on.mean;
  add_class(input, source, source.arrivals * mean,
            std::max(std::floor(largest + 0.5), 1.0) * static_cast<double>(input.count), traffic);
  return fmt::format("a batch with probability {:.5g}, size {} ({:.5g} once rounded)", probability,
                     describe(source.on), mean);
}

Multiplier read_multiplier(Fields const& fields) {
  Range const share{.low = 0, .high = 1, .remedy = "A fixed multiplier is a share, such as 0.3."};
  if (!fields.has("multiplier")) return {};
  if (fields.at("multiplier").as<Value::Table>() == nullptr) {
    if (to_number(fields.text("multiplier")))
      return {.kind = Multiplier::Kind::fixed, .parameter = fields.number("multiplier", share)};
    if (lower_case(fields.text("multiplier")) == "uniform") return {};
    fields.fail("multiplier", excerpt(fields.text("multiplier")) + " is not a multiplier",
                R"(Give "uniform", a fixed share such as 0.3, or { law = "beta", shape = 2 }.)");
  }
  Fields const table = fields.table("multiplier");
  std::string const law = table.choice("law", {"uniform", "beta", "fixed", "constant"});
  if (law == "uniform") {
    table.allow({"law"});
    return {};
  }
  if (law == "beta") {
    table.allow({"law", "shape"});
    return {.kind = Multiplier::Kind::beta,
            .parameter = table.number("shape", {.low = 1e-3, .high = 1e6})};
  }
  char const* const key = law == "fixed" ? "value" : "mean";
  table.allow({"law", key});
  return {.kind = Multiplier::Kind::fixed, .parameter = table.number(key, share)};
}

std::string describe(Multiplier const& multiplier) {
  if (multiplier.kind == Multiplier::Kind::uniform) return "uniform multiplier";
  return fmt::format(multiplier.kind == Multiplier::Kind::beta
                         ? fmt::runtime("beta({0:g}, {0:g}) multiplier")
                         : fmt::runtime("fixed multiplier {:g}"),
                     multiplier.parameter);
}

std::string add_cascade(SourceInput const& input, Traffic& traffic) {
  Fields const& fields = input.fields;
  static_cast<void>(fields.at("depth"));
  Cascade const cascade{.multiplier = read_multiplier(fields),
                        .depth = fields.whole_if("depth", 1, 40).value_or(1)};
  SourceClass const source{.kind = Kind::cascade,
                           .count = input.count,
                           .rate = fields.number("mean", Range::above(0), Dimension::rate),
                           .length = Index{1} << cascade.depth,
                           .cascade = cascade};
  double const fixed = cascade.multiplier.parameter;
  double const most =
      cascade.multiplier.kind == Multiplier::Kind::fixed ? std::max(fixed, 1 - fixed) : 1;
  double const mean = source.rate * static_cast<double>(input.count);
  add_class(input, source, mean, mean * std::pow(2 * most, cascade.depth), traffic);
  return fmt::format("cascade of depth {}, mean {:g}, {}, H = {:.3f}", cascade.depth, source.rate,
                     describe(cascade.multiplier),
                     -std::log2(cascade.multiplier.mean_square()) / 2);
}

std::string add_trace(SourceInput const& input, Traffic& traffic) {
  Fields const& fields = input.fields;
  auto const option = [&](char const* key) { return fields.has(key) ? fields.text(key) : ""; };
  Trace const trace = read_trace(fields.text("file"),
                                 {.slot = fields.slot() ? fmt::format("{}", *fields.slot()) : "",
                                  .column = option("column"),
                                  .time_column = option("time_column"),
                                  .kind = option("kind"),
                                  .unit = option("unit"),
                                  .time_unit = option("time_unit"),
                                  .decimal = option("decimal"),
                                  .date_order = option("date_order")});
  auto const work = work_of(trace);
  SourceClass const source{
      .kind = Kind::trace,
      .count = input.count,
      .rate = std::reduce(work.begin(), work.end()) / static_cast<double>(work.size()),
      .length = std::ssize(work),
      .offset = std::ssize(traffic.recorded)};
  traffic.recorded.insert(traffic.recorded.end(), work.begin(), work.end());
  for (std::string const& warning : trace.warnings)
    traffic.warnings.push_back(trace.name + ": " + warning);
  auto const copies = static_cast<double>(input.count);
  add_class(input, source, copies * source.rate, copies * std::ranges::max(work), traffic);
  return describe(trace);
}

}  // namespace raretail
