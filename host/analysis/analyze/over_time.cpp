#include "host/analysis/analyze/over_time.hpp"

#include <algorithm>
#include <cmath>

#include "host/analysis/analyze/estimators.hpp"
#include "host/analysis/analyze/findings.hpp"
#include "host/support/regression.hpp"

namespace raretail {
namespace {

constexpr std::size_t most_stretches = 12;
/// From so many slots, Whittle's H has a standard error of about 0.03.
constexpr std::size_t wanted_slots = 512;

/// Whole days or weeks where it can be, so that their cycles do not pass for a change.
std::size_t stretch_length(Trace const& trace) {
  std::size_t const slots = trace.values.size();
  std::size_t const even = slots / std::clamp<std::size_t>(slots / wanted_slots, 2, most_stretches);
  for (double const seconds : {7 * 86400.0, 86400.0}) {
    double const cycle = trace.slot ? seconds / *trace.slot : 0;
    if (cycle < 2 || cycle > 4 * static_cast<double>(even)) continue;
    auto const length =
        static_cast<std::size_t>(std::round(std::ceil(static_cast<double>(even) / cycle) * cycle));
    if (2 * length <= slots) return length;
  }
  return even;
}

}  // namespace

std::vector<TraceStretch> over_time(Trace const& trace) {
  std::span rest(trace.values);
  if (rest.size() < 2 * least_slots) return {};
  std::size_t const length = stretch_length(trace);
  std::vector<TraceStretch> stretches;
  while (!rest.empty()) {
    // Less than half a stretch at the end joins the one before it.
    auto const values = rest.first(2 * rest.size() < 3 * length ? rest.size() : length);
    TraceStretch& stretch =
        stretches.emplace_back(TraceStretch{.first = std::ssize(trace.values) - std::ssize(rest),
                                            .slots = std::ssize(values),
                                            .mean = Moments(values).mean,
                                            .peak = std::ranges::max(values)});
    if (!unfit_for_analysis(values, trace.name)) stretch.hurst = whittle_hurst(Periodogram(values));
    rest = rest.subspan(values.size());
  }
  return stretches;
}

}  // namespace raretail
