// Values to and from TOML.
#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "host/support/text.hpp"
#include "host/support/value.hpp"
#include "raretail/error.hpp"

namespace raretail {
namespace {

Value convert(toml::node const& node, std::string const& name) {
  Value value{.data = {}, .place = fmt::format("{}:{}", name, node.source().begin.line)};
  if (auto const* table = node.as_table()) {
    std::vector<std::pair<toml::key const*, toml::node const*>> entries;
    for (auto const& [key, child] : *table) entries.emplace_back(&key, &child);
    std::ranges::sort(entries, [](auto const& a, auto const& b) {
      return a.first->source().begin < b.first->source().begin;
    });
    Value::Table converted;
    for (auto const& [key, child] : entries) {
      converted.emplace_back(std::string(key->str()), convert(*child, name));
    }
    value.data = std::move(converted);
  } else if (auto const* array = node.as_array()) {
    Value::List list;
    for (auto const& child : *array) list.push_back(convert(child, name));
    value.data = std::move(list);
  } else if (auto const* text = node.as_string()) {
    value.data = text->get();
  } else if (auto const* whole = node.as_integer()) {
    value.data = whole->get();
  } else if (auto const* real = node.as_floating_point()) {
    value.data = real->get();
  } else if (auto const* flag = node.as_boolean()) {
    value.data = flag->get();
  }
  return value;
}

std::string quoted(std::string const& text) {
  std::ostringstream out;
  out << toml::toml_formatter(toml::value(text), toml::format_flags::allow_unicode_strings);
  return out.str();
}

std::string assignment(std::string const& key, Value const& value) {
  bool const bare = !key.empty() && std::ranges::all_of(key, [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '-';
  });
  return fmt::format("{} = {}", bare ? key : quoted(key), toml_inline(value));
}

std::string section(std::string const& header, Value::Table const& table) {
  std::string text = fmt::format("\n{}\n", header);
  for (auto const& [key, value] : table) text += assignment(key, value) + "\n";
  return text;
}

bool is_table(Value const& value) {
  return value.as<Value::Table>() != nullptr;
}

}  // namespace

Value parse_toml(std::string const& text, std::string const& name) {
  // The parser bounds nested brackets but not dotted keys, which can overflow its stack.
  for (std::size_t i = 1, dots = 0; i < text.size(); ++i) {
    dots = text[i] == ',' || text[i] == '=' || text[i] == '\n'
               ? 0
               : dots + static_cast<std::size_t>(text[i] == '.' && text[i - 1] != '.');
    if (dots > 64)
      throw InputError(name, "a key is nested more than 64 deep",
                       "A scenario's keys have at most four parts.");
  }
  try {
    Value root = convert(toml::parse(text), name);
    root.place = name;
    return root;
  } catch (toml::parse_error const& error) {
    throw InputError(fmt::format("{}:{}", name, error.source().begin.line),
                     fmt::format("this is not valid TOML ({})", error.description()),
                     R"(Write key = value, with straight quotes round text and units: "100Mbps".)");
  }
}

std::string toml_inline(Value const& value) {
  if (auto const* text = value.as<std::string>()) return quoted(*text);
  if (auto const* real = value.as<double>()) return fmt::format("{}", *real);
  if (auto const* whole = value.as<std::int64_t>()) return std::to_string(*whole);
  if (auto const* whole = value.as<std::uint64_t>()) return std::to_string(*whole);
  if (auto const* flag = value.as<bool>()) return *flag ? "true" : "false";
  std::string joined;
  auto const add = [&](std::string const& item) { joined += (joined.empty() ? "" : ", ") + item; };
  if (auto const* list = value.as<Value::List>()) {
    for (Value const& item : *list) add(toml_inline(item));
    return "[" + joined + "]";
  }
  if (auto const* table = value.as<Value::Table>()) {
    for (auto const& [key, item] : *table) add(assignment(key, item));
  }
  return "{ " + joined + " }";
}

std::string toml_document(Value const& table) {
  std::string keys;
  std::string sections;
  for (auto const& [key, value] : std::get<Value::Table>(table.data)) {
    auto const* list = value.as<Value::List>();
    if (is_table(value)) {
      sections += section("[" + key + "]", *value.as<Value::Table>());
    } else if (list != nullptr && !list->empty() && std::ranges::all_of(*list, is_table)) {
      for (Value const& item : *list) {
        sections += section("[[" + key + "]]", *item.as<Value::Table>());
      }
    } else {
      keys += assignment(key, value) + "\n";
    }
  }
  return std::string(trim(keys + sections)) + "\n";
}

}  // namespace raretail
