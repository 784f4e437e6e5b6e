// The tree that scenarios and results have in common, whether written as TOML or as JSON.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <variant>
#include <vector>

namespace raretail {

struct Value {
  struct Entry;
  using List = std::vector<Value>;
  using Table = std::vector<Entry>;  // in the order written
  using Data = std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string,
                            List, Table>;

  Data data;
  std::string place;  // where it was written, such as "link.toml:7"

  template <class T>
  [[nodiscard]] T const* as() const {
    return std::get_if<T>(&data);
  }

  template <class T>
  T* as() {
    return std::get_if<T>(&data);
  }

  /// Null if the key is absent or this is no table.
  [[nodiscard]] Value const* find(std::string_view key) const;
  Value* find(std::string_view key);

  /// Adds the key if it is absent. An empty value becomes a table.
  Value& operator[](std::string_view key);
  void erase(std::string_view key);
};

struct Value::Entry {
  std::string key;
  Value value;
};

Value list_of(std::vector<double> const& numbers);

/// Both throw InputError on bad syntax, and record each value's place under `name`.
Value parse_toml(std::string const& text, std::string const& name);
Value parse_json(std::string const& text, std::string const& name);

/// A table as a TOML file, and any value as it would stand after a TOML key.
std::string toml_document(Value const& table);
std::string toml_inline(Value const& value);

/// Numbers that are not finite become null.
std::string json_text(Value const& value);

}  // namespace raretail
