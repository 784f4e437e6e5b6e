// Results as a table.
#include <fmt/core.h>

#include <algorithm>

#include "host/model/units.hpp"
#include "host/report/layout.hpp"
#include "host/support/text.hpp"
#include "raretail/report.hpp"

namespace raretail {
namespace {

std::string shown(std::optional<double> value) {
  return value ? probability(*value) : "";
}

std::string gain(std::optional<double> value, bool derived) {
  return value ? fmt::format("{:.3g}{}", *value, derived ? " (derived)" : "") : "";
}

std::string detail(LevelResult const& level, std::string_view name) {
  auto const found = std::ranges::find(level.details, name, &Detail::name);
  auto const* number = found == level.details.end() ? nullptr : std::get_if<double>(&found->value);
  return number != nullptr ? fmt::format("{:.6g}", *number) : "";
}

std::string level_of(Result const& run, LevelResult const& level) {
  if (run.level_unit == "bytes") return format_bytes(level.level);
  return fmt::format("{:.10g}{}", level.level, run.level_unit == "slots" ? " slots" : "");
}

TextRow row_of(Result const& run, LevelResult const& level) {
  bool const sampled = level.replications > 0 || !level.reliable;
  bool const compared = level.acceleration.has_value();
  return {
      level_of(run, level),
      probability(level.estimate),
      sampled ? fmt::format("{} to {}", probability(level.ci_low), probability(level.ci_high)) : "",
      sampled && level.estimate > 0
          ? fmt::format("{:.2g}%", std::min(100 * level.std_error / level.estimate, 99.0))
          : "",
      shown(level.replay),
      compared || level.replay ? "" : shown(level.lower_bound),
      compared || level.replay ? "" : shown(level.asymptote),
      detail(level, "twist"),
      compared ? "" : detail(level, "horizon"),
      gain(level.variance_ratio, false),
      gain(level.acceleration, level.derived),
      level.reliable ? level.note : "UNRELIABLE"};
}

std::string method_line(Result const& run) {
  if (run.replications == 0) return fmt::format("Method: {}, {:.2g} s", run.method, run.seconds);
  return fmt::format("Method: {}, {}, {:.3g} s, seed {}{}", run.method,
                     counted(run.replications, "replication"), run.seconds, run.seed,
                     run.stopped_by == "time-limit" ? ", stopped by the time limit" : "");
}

}  // namespace

std::string to_table(std::vector<Result> const& runs) {
  if (runs.empty()) return {};
  Result const& first = runs.front();
  bool const several = runs.size() > 1;
  std::vector<std::string> summary;
  for (std::string const& line : first.summary) {
    // What a sweep changes is in its columns.
    if (std::ranges::all_of(
            runs, [&](Result const& run) { return std::ranges::count(run.summary, line) > 0; }))
      summary.push_back(line);
  }
  if (first.settings.empty())
    std::ranges::transform(runs, std::back_inserter(summary), method_line);
  summary.push_back(fmt::format("Backend: {} ({})", first.backend, first.hardware));
  std::vector<TextRow> rows(1);
  for (Setting const& setting : first.settings) rows[0].push_back(setting.key);
  rows[0].insert(rows[0].end(),
                 {"method", "level", first.quantity == "loss" ? "loss" : "probability",
                  "95% interval", "std error", "replay", "lower bound", "asymptote", "twist",
                  "horizon", "variance ratio", "acceleration", ""});
  for (Result const& run : runs) {
    for (LevelResult const& level : run.results) {
      TextRow& row = rows.emplace_back();
      for (Setting const& setting : run.settings) row.push_back(setting.value);
      row.resize(first.settings.size());
      row.push_back(several || !run.settings.empty() ? run.method : "");
      std::ranges::move(row_of(run, level), std::back_inserter(row));
    }
  }
  return labelled(summary) + "\n" + columns(rows);
}

std::string to_table(Result const& result) {
  return to_table(std::vector{result});
}

}  // namespace raretail
