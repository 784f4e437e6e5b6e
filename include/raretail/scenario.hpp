// A link, its traffic and the question asked. docs/scenario.md lists the keys.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace raretail {

/// A dotted key such as "source.1.hurst", and its value as it would be typed.
struct Setting {
  std::string key;
  std::string value;
  std::string place{};  ///< where it was given, for messages
};

/// A value type: copies are cheap and independent. Its content is checked when it is used.
class Scenario {
 public:
  struct Document;

  /// Reads a TOML scenario, or the scenario inside a JSON result.
  static Scenario load(std::filesystem::path const& file);
  /// The same from text. `name` stands for it in messages.
  static Scenario parse(std::string const& text, std::string const& name = "scenario");

  Scenario();
  explicit Scenario(Document document);

  /// A copy with one key changed or added. The value "none" removes the key.
  [[nodiscard]] Scenario with(Setting const& setting) const;
  [[nodiscard]] Scenario with_all(std::vector<Setting> const& settings) const;

  /// Every combination of the scenario's own sweeps and of `axes`, whose values are separated by
  /// commas. Without any sweep there is one point, with no settings.
  [[nodiscard]] std::vector<std::vector<Setting>> sweep(
      std::vector<Setting> const& axes = {}) const;

  /// Throws the InputError that running it would.
  void validate() const;

  [[nodiscard]] std::string to_toml() const;

  [[nodiscard]] Document const& document() const { return *document_; }

 private:
  std::shared_ptr<Document const> document_;
};

}  // namespace raretail
