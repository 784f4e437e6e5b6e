// The sources onoff, poisson, poisson-bursts and renewal.
#include <fmt/core.h>

#include <cmath>

#include "host/model/laws.hpp"
#include "host/model/traffic.hpp"

namespace raretail {
namespace {

using Kind = SourceClass::Kind;

constexpr double most_followed = 1e6;

void read_phases(Fields const& fields, SourceClass& source) {
  source.on = read_law(fields.table("on"));
  source.off = read_law(fields.table("off"));
  source.whole = source.on.is_whole() && source.off.is_whole();
}

std::string phases(SourceClass const& source) {
  return fmt::format("ON {}, OFF {}", describe(source.on), describe(source.off));
}

/// Packets or bursts in a unit of time. With a slot, "100/s" works too.
double frequency_in(Fields const& fields, std::string_view key) {
  return fields.number(key, {.low = 1e-15, .high = 1e12}, Dimension::frequency);
}

}  // namespace

void add_class(SourceInput const& input, SourceClass const& source, double mean, double peak,
               Traffic& traffic) {
  traffic.classes.push_back(source);
  traffic.mean += mean;
  traffic.peak += peak;
  if (static_cast<double>(state_size_of(traffic.classes)) > 5 * most_followed) {
    input.fields.fail("count", "more than a million sources or bursts would be followed at once",
                      R"(So many add up to Gaussian traffic: use model = "fgn".)");
  }
}

Index room_for_bursts(double mean) {
  return static_cast<Index>(std::min(mean + 12 * std::sqrt(mean) + 48, 10 * most_followed));
}

std::string add_onoff(SourceInput const& input, Traffic& traffic) {
  SourceClass source{.kind = Kind::onoff,
                     .count = input.count,
                     .rate = input.fields.number("rate", Range::above(0), Dimension::rate)};
  read_phases(input.fields, source);
  double const peak = source.rate * static_cast<double>(input.count);
  add_class(input, source, peak * source.on_share(), peak, traffic);
  return fmt::format("rate {:g}, {}", source.rate, phases(source));
}

std::string add_poisson(SourceInput const& input, Traffic& traffic) {
  double const rate = frequency_in(input.fields, "rate");
  SourceClass const source{.kind = Kind::poisson,
                           .arrivals = rate * static_cast<double>(input.count)};
  add_class(input, source, source.arrivals, infinity, traffic);
  return fmt::format("Poisson, rate {:g}", rate);
}

std::string add_poisson_bursts(SourceInput const& input, Traffic& traffic) {
  double const arrivals = frequency_in(input.fields, "arrivals");
  SourceClass source{.kind = Kind::bursts,
                     .rate = input.fields.number("rate", Range::above(0), Dimension::rate),
                     .arrivals = arrivals * static_cast<double>(input.count),
                     .on = read_law(input.fields.table("on"))};
  source.whole = source.on.is_whole();
  source.count = room_for_bursts(source.arrivals * (source.on.mean + 1));
  add_class(input, source, source.arrivals * source.on.mean * source.rate, infinity, traffic);
  return fmt::format("Poisson bursts, {:.5g} a slot, rate {:g}, lasting {}", arrivals, source.rate,
                     describe(source.on));
}

std::string add_renewal(SourceInput const& input, Traffic& traffic) {
  SourceClass source{.kind = Kind::renewal,
                     .count = input.count,
                     .gated = input.fields.has("on") || input.fields.has("off"),
                     .gap = read_law(input.fields.table("gap"))};
  if (source.gated) read_phases(input.fields, source);
  source.whole = false;
  add_class(input, source, static_cast<double>(input.count) * source.on_share() / source.gap.mean,
            infinity, traffic);
  return fmt::format("renewal, gaps {}{}", describe(source.gap),
                     source.gated ? ", gate " + phases(source) : "");
}

}  // namespace raretail
