// CSV with the JSON's names. Runs have a row for each level.
#include <algorithm>

#include "host/report/values.hpp"
#include "host/support/text.hpp"
#include "raretail/report.hpp"

namespace raretail {
namespace {

std::string text_cell(std::string const& text) {
  // A spreadsheet would run text that starts like a formula.
  std::string cell = text.find_first_of("=+-@\t\r") == 0 && !to_number(text) ? "'" : "";
  for (char const c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of(",\"\n\r") == std::string::npos ? cell : '"' + cell + '"';
}

std::string cell_of(Value const* value) {
  if (value == nullptr) return {};
  auto const* text = value->as<std::string>();
  return text != nullptr ? text_cell(*text) : toml_inline(*value);
}

std::vector<Value> rows_of(Result const& run) {
  Value json = value_of(run);
  std::vector<Value> rows;
  for (Value const& level : std::get<Value::List>(json["results"].data)) {
    Value& row = rows.emplace_back();
    for (Setting const& setting : run.settings) row[setting.key].data = setting.value;
    add_keys(level, row);
    for (char const* const key : {"method", "backend", "seed", "load", "seconds"})
      row[key] = json[key];
  }
  return rows;
}

Value flattened(Value const& table) {
  constexpr std::string_view suffix = "interval";
  Value row;
  for (auto const& [key, value] : std::get<Value::Table>(table.data)) {
    auto const* const list = value.as<Value::List>();
    if (list == nullptr) row[key] = value;
    if (list == nullptr || list->size() != 2 || !key.ends_with(suffix)) continue;
    std::string const stem = key.substr(0, key.size() - suffix.size());
    row[stem + "low"] = list->front();
    row[stem + "high"] = list->back();
  }
  return row;
}

}  // namespace

std::string to_csv(std::vector<Result> const& runs) {
  Value::List rows;
  for (Result const& run : runs) std::ranges::move(rows_of(run), std::back_inserter(rows));
  return csv_of(rows);
}

std::string csv_of(Value::List const& tables) {
  Value::List rows(tables.size());
  std::ranges::transform(tables, rows.begin(), flattened);
  std::vector<std::string> columns;
  for (Value const& row : rows) {
    for (auto const& entry : std::get<Value::Table>(row.data)) {
      if (std::ranges::count(columns, entry.key) == 0) columns.push_back(entry.key);
    }
  }
  std::string text;
  auto const add_line = [&](auto cell) {
    for (std::string const& column : columns)
      text += cell(column) + (&column == &columns.back() ? "\n" : ",");
  };
  add_line(text_cell);
  for (Value const& row : rows)
    add_line([&](std::string const& column) { return cell_of(row.find(column)); });
  return text;
}

}  // namespace raretail
