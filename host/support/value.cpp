#include "host/support/value.hpp"

#include <algorithm>

namespace raretail {
namespace {

template <class Table>
auto* entry(Table* table, std::string_view key) {
  decltype(&table->front().value) const absent = nullptr;
  if (table == nullptr) return absent;
  auto const found = std::ranges::find(*table, key, &Value::Entry::key);
  return found == table->end() ? absent : &found->value;
}

}  // namespace

Value const* Value::find(std::string_view key) const {
  return entry(as<Table>(), key);
}

Value* Value::find(std::string_view key) {
  return entry(as<Table>(), key);
}

Value& Value::operator[](std::string_view key) {
  if (Value* const found = find(key)) return *found;
  if (as<Table>() == nullptr) data = Table{};
  return std::get<Table>(data)
      .emplace_back(std::string(key), Value{.data = {}, .place = place})
      .value;
}

void Value::erase(std::string_view key) {
  if (auto* const table = as<Table>()) {
    std::erase_if(*table, [&](Entry const& entry) { return entry.key == key; });
  }
}

Value list_of(std::vector<double> const& numbers) {
  Value::List list;
  list.reserve(numbers.size());
  for (double const number : numbers) list.push_back({.data = number});
  return {.data = std::move(list)};
}

}  // namespace raretail
