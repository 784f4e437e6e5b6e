// Streams a file's bytes or lines, however it was compressed or encoded.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct gzFile_s;

namespace raretail {

/// A file, or standard input if its name is "-". Gzip is undone on the way.
class ByteReader {
 public:
  explicit ByteReader(std::filesystem::path const& file);

  /// The next `count` bytes, or fewer at the end. They are valid until the next call.
  std::string_view peek(std::size_t count);
  std::string_view read(std::size_t count);

  [[nodiscard]] std::string const& name() const { return name_; }
  [[nodiscard]] bool compressed() const;
  /// Whether the gzip stream stopped before its end.
  [[nodiscard]] bool cut_short() const { return cut_short_; }

 private:
  std::string name_;
  std::shared_ptr<gzFile_s> file_;
  std::string buffer_;
  std::size_t start_ = 0;
  bool cut_short_ = false;
};

/// Lines in UTF-8, from UTF-8, UTF-16 or Latin-1 text with any of the three line endings.
class LineReader {
 public:
  static constexpr std::size_t longest_line = std::size_t{1} << 26;

  explicit LineReader(ByteReader& bytes);

  /// Valid until the next call.
  std::optional<std::string_view> next();

  /// Of the line last returned, from 1.
  [[nodiscard]] std::int64_t number() const { return number_; }

 private:
  enum class Encoding : std::uint8_t { bytes, utf16_little, utf16_big };

  bool refill();

  ByteReader* bytes_;
  Encoding encoding_ = Encoding::bytes;
  std::string text_;
  std::string repaired_;
  std::size_t start_ = 0;
  std::int64_t number_ = 0;
  bool after_return_ = false;
};

/// A whole text file, in UTF-8 with Unix line endings.
std::string read_text(std::filesystem::path const& file);

}  // namespace raretail
