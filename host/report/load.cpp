// Reads back a result that was saved as JSON.
#include <algorithm>

#include "host/model/document.hpp"
#include "host/model/model.hpp"
#include "host/report/values.hpp"
#include "host/support/input.hpp"
#include "raretail/error.hpp"
#include "raretail/report.hpp"

namespace raretail {
namespace {

constexpr Range any{.low = -infinity, .high = infinity};
constexpr Index most = Index{1} << 62;

/// Whatever has no field of its own.
std::vector<Detail> details_in(Value const& table, Value const& known) {
  Fields const fields(table, "", std::nullopt);
  std::vector<Detail> details;
  for (auto const& [key, value] : std::get<Value::Table>(table.data)) {
    if (known.find(key) != nullptr || value.as<std::monostate>() != nullptr ||
        value.as<Value::Table>() != nullptr)
      continue;
    Detail& detail = details.emplace_back(Detail{.name = key, .value = fields.text(key)});
    if (value.as<Value::List>() != nullptr) detail.value = fields.numbers(key, any);
    if (value.as<double>() != nullptr || value.as<std::int64_t>() != nullptr)
      detail.value = fields.number(key, any);
  }
  return details;
}

std::string text_in(Fields const& fields, char const* key) {
  return fields.has(key) ? fields.text(key) : "";
}

std::uint64_t seed_of(Value const& value) {
  if (auto const* const large = value.as<std::uint64_t>()) return *large;
  if (auto const* const small = value.as<std::int64_t>()) return *small;
  throw InputError(value.place, "a seed is not a whole number",
                   "Give a file that raretail run wrote with --json.");
}

Value::List const& list_at(Fields const& fields, char const* key) {
  static Value::List const none;
  auto const* const list = fields.has(key) ? fields.at(key).as<Value::List>() : nullptr;
  return list != nullptr ? *list : none;
}

LevelResult level_from(Value const& table) {
  Fields const fields(table, "results", std::nullopt);
  Range const positive = Range::from(0);
  LevelResult level{
      .level = fields.number("level"),
      .estimate = fields.number("estimate", positive),
      .std_error = fields.number("std_error", positive),
      .ci_low = fields.number("ci_low", positive),
      .ci_high = fields.number("ci_high", positive),
      .reliable = fields.text("reliable") == "true",
      .note = text_in(fields, "note"),
      .replications = fields.whole_if("replications", 0, most).value_or(0),
      .hits = fields.whole_if("hits", 0, most).value_or(0),
      .derived = text_in(fields, "derived") == "true",
      .variance_of_variance = fields.number_if("variance_of_variance", any).value_or(0),
      .systematic_error = fields.number_if("systematic_error", positive).value_or(0),
      .doubt = text_in(fields, "doubt"),
      .prediction_interval = fields.numbers("prediction_interval", positive)};
  if (!level.prediction_interval.empty() && level.prediction_interval.size() != 2)
    fields.fail("prediction_interval", "an interval does not have two ends",
                "Give a file that raretail run wrote with --json.");
  if (level.hits > level.replications)
    fields.fail("hits", "there are more hits than replications",
                "Give a file that raretail run wrote with --json.");
  for (auto const& [name, member] : optional_figures) level.*member = fields.number_if(name, any);
  Value known = value_of(level);
  known["drain_seconds"].data = 0.0;  // follows from the scenario
  level.details = details_in(table, known);
  return level;
}

}  // namespace

Result parse_result(std::string const& text, std::string const& name) {
  Value const json = parse_json(text, name);
  if (json.find("results") == nullptr || json.find("scenario") == nullptr) {
    throw InputError(name,
                     json.find("runs") != nullptr ? "this holds several runs"
                                                  : "this is not the result of a run",
                     "Give a file that raretail run wrote with --json, for one point.");
  }
  Scenario const scenario = Scenario::parse(text, name);
  Fields const fields(json, "", std::nullopt);
  Result result{.method = fields.text("method"),
                .backend = fields.text("backend"),
                .hardware = text_in(fields, "hardware"),
                .seed = seed_of(fields.at("seed")),
                .replications = fields.whole_if("replications", 0, most).value_or(0),
                .seconds = fields.number("seconds"),
                .load = fields.number("load"),
                .stopped_by = text_in(fields, "stopped_by"),
                .quantity = text_in(fields, "quantity"),
                .level_unit = text_in(fields, "level_unit"),
                .scenario = scenario,
                .approximation = text_in(fields, "approximation") == "true",
                .fingerprint = text_in(fields, "fingerprint")};
  auto const lines = [&](char const* key) {
    std::vector<std::string> all;
    for (Value const& line : list_at(fields, key))
      all.push_back(line.as<std::string>() != nullptr ? *line.as<std::string>()
                                                      : toml_inline(line));
    return all;
  };
  result.warnings = lines("warnings");
  result.notes = lines("notes");
  result.summary = lines("summary");
  std::erase_if(result.summary,
                [](std::string const& line) { return line.find(": ") == std::string::npos; });
  std::ranges::transform(list_at(fields, "seeds"), std::back_inserter(result.seeds), seed_of);
  std::ranges::transform(list_at(fields, "results"), std::back_inserter(result.results),
                         level_from);
  if (Value const* const set = json.find("set");
      set != nullptr && set->as<Value::Table>() != nullptr) {
    for (auto const& entry : *set->as<Value::Table>())
      result.settings.push_back({.key = entry.key, .value = fields.table("set").text(entry.key)});
  }
  result.details = details_in(json, value_of(result));
  return result;
}

Result load_result(std::filesystem::path const& file) {
  return parse_result(read_text(file), file.string());
}

}  // namespace raretail
