// A question asked of a trace.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "host/estimate/estimate.hpp"
#include "host/model/document.hpp"
#include "host/trace/replay.hpp"
#include "host/trace/whittle.hpp"
#include "raretail/error.hpp"

namespace raretail {

Result run(Trace const& trace, Scenario const& question, Options const& options) {
  std::vector<double> work = trace.values;
  for (double& value : work) value *= trace.bytes_each;
  auto const size = static_cast<double>(work.size());
  if (size < 64) {
    throw InputError(trace.name, "it is too short: a fit needs 64 slots",
                     "Use a shorter --slot, or a longer trace.");
  }
  double const mean = std::reduce(work.begin(), work.end()) / size;
  double variance = 0;
  for (double const value : work) variance += (value - mean) * (value - mean) / (size - 1);
  if (std::ranges::min(work) == std::ranges::max(work)) {
    throw InputError(trace.name, "it is constant", "Check the column, or use a shorter --slot.");
  }
  Scenario::Document document = question.document();
  if (trace.slot) document.root["slot"].data = *trace.slot;
  Value& source = document.root["source"];
  source["model"].data = "fgn";
  source["hurst"].data = whittle_hurst(Periodogram(work)).estimate;
  source["mean"].data = mean;
  source["variance"].data = variance;
  Model const model = read_model(resolved(Scenario(document)));
  Result result = estimate(model, options);
  for (LevelResult& level : result.results) level.replay = replay(work, model, level.level);
  result.summary.insert(result.summary.begin(), "Trace: " + describe(trace));
  result.warnings.insert(result.warnings.begin(), trace.warnings.begin(), trace.warnings.end());
  return result;
}

}  // namespace raretail
