// Results as CSV: one row for each level of each run, with the JSON's names.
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
    for (auto const& [key, value] : std::get<Value::Table>(level.data)) {
      if (value.as<Value::List>() == nullptr) row[key] = value;
    }
    for (char const* const key : {"method", "backend", "seed", "load", "seconds"})
      row[key] = json[key];
  }
  return rows;
}

}  // namespace

std::string to_csv(std::vector<Result> const& runs) {
  std::vector<Value> rows;
  for (Result const& run : runs) std::ranges::move(rows_of(run), std::back_inserter(rows));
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
