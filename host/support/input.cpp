#include "host/support/input.hpp"

#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <system_error>

#include "raretail/error.hpp"

namespace raretail {
namespace {

constexpr std::size_t block_size = std::size_t{1} << 16;

void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned const more = code < 0x800 ? 1 : 2 + static_cast<unsigned>(code >= 0x10000);
  text += static_cast<char>((0xFF80U >> more) | (code >> (6 * more)));
  for (unsigned i = more; i-- > 0;) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

bool is_utf8(std::string_view text) {
  int expected = 0;
  for (unsigned char const c : text) {
    int const ones = std::countl_one(c);
    if ((ones == 1) != (expected > 0) || ones > 4) return false;
    expected = ones > 1 ? ones - 1 : std::max(expected - 1, 0);
  }
  return expected == 0;
}

}  // namespace

ByteReader::ByteReader(std::filesystem::path const& file)
    : name_(file == "-" ? "standard input" : file.string()) {
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored)) {
    throw InputError(name_, "this is a folder", "Name a file inside it.");
  }
  gzFile opened = file == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(file.c_str(), "rb");
  if (opened == nullptr) {
    throw InputError(name_, "cannot be opened: " + std::generic_category().message(errno),
                     "Check the file's name and permissions.");
  }
  file_.reset(opened, gzclose);
  gzbuffer(opened, 2 * block_size);
}

bool ByteReader::compressed() const {
  return gzdirect(file_.get()) == 0;
}

std::string_view ByteReader::peek(std::size_t count) {
  while (buffer_.size() - start_ < count) {
    buffer_.erase(0, start_);
    start_ = 0;
    std::size_t const held = buffer_.size();
    buffer_.resize(held + block_size);
    int const got = gzread(file_.get(), buffer_.data() + held, block_size);
    int status = Z_OK;
    char const* const message = gzerror(file_.get(), &status);
    cut_short_ = cut_short_ || status == Z_BUF_ERROR;
    if (got < 0 && !cut_short_) {
      throw InputError(name_, fmt::format("cannot be read ({})", message),
                       "The file is damaged; copy or export it again.");
    }
    buffer_.resize(held + std::max(got, 0));
    if (got <= 0) break;
  }
  return std::string_view(buffer_).substr(start_, count);
}

std::string_view ByteReader::read(std::size_t count) {
  std::string_view const bytes = peek(count);
  start_ += bytes.size();
  return bytes;
}

LineReader::LineReader(ByteReader& bytes) : bytes_(&bytes) {
  std::string_view const head = bytes.peek(4);
  // Without a byte-order mark, UTF-16 shows as a zero beside each ASCII character.
  auto const zeros_at = [&](int i) {
    return head.size() == 4 && head[i] == 0 && head[i + 2] == 0 && head[1 - i] != 0;
  };
  bool const little = head.starts_with("\xFF\xFE");
  bool const big = head.starts_with("\xFE\xFF");
  if (little || zeros_at(1)) encoding_ = Encoding::utf16_little;
  if (big || zeros_at(0)) encoding_ = Encoding::utf16_big;
  bytes.read(head.starts_with("\xEF\xBB\xBF") ? 3 : 2 * static_cast<std::size_t>(little || big));
}

bool LineReader::refill() {
  text_.erase(0, start_);
  start_ = 0;
  if (text_.size() > longest_line) {
    throw InputError(fmt::format("{}:{}", bytes_->name(), number_ + 1),
                     "the line is longer than 64 MiB", "Check that this is a text file.");
  }
  std::size_t const held = text_.size();
  if (encoding_ == Encoding::bytes) text_ += bytes_->read(block_size);
  auto const unit = [&]() -> std::optional<std::uint32_t> {
    std::string_view const pair = bytes_->read(2);
    if (pair.size() < 2) return {};
    int const high = encoding_ == Encoding::utf16_little ? 1 : 0;
    return (256U * static_cast<unsigned char>(pair[high])) +
           static_cast<unsigned char>(pair[1 - high]);
  };
  while (encoding_ != Encoding::bytes && text_.size() < held + block_size) {
    auto const code = unit();
    if (!code) break;
    bool const paired = *code >= 0xD800 && *code < 0xDC00;
    append_utf8(text_, paired ? 0x10000 + ((*code & 0x3FFU) << 10U) + (unit().value_or(0) & 0x3FFU)
                              : *code);
  }
  return text_.size() > held;
}

std::optional<std::string_view> LineReader::next() {
  if (start_ == text_.size() && !refill()) return {};
  if (after_return_ && text_[start_] == '\n') ++start_;
  after_return_ = false;
  if (start_ == text_.size() && !refill()) return {};
  std::size_t length = 0;
  unsigned bits = 0;
  for (; start_ + length < text_.size() || refill(); ++length) {
    char const c = text_[start_ + length];
    if (c == '\n' || c == '\r') break;
    bits |= static_cast<unsigned char>(c);
  }
  std::string_view const line = std::string_view(text_).substr(start_, length);
  after_return_ = start_ + length < text_.size() && text_[start_ + length] == '\r';
  start_ = std::min(start_ + length + 1, text_.size());
  ++number_;
  if (bits < 0x80 || is_utf8(line)) return line;
  repaired_.clear();
  for (unsigned char const c : line) append_utf8(repaired_, c);
  return repaired_;
}

std::string read_text(std::filesystem::path const& file) {
  ByteReader bytes(file);
  LineReader lines(bytes);
  std::string text;
  while (auto const line = lines.next()) {
    text.append(*line).push_back('\n');
    if (text.size() > 4 * LineReader::longest_line) {
      throw InputError(bytes.name(), "the file is larger than 256 MiB",
                       "If it is measured traffic, give it after --trace.");
    }
  }
  if (bytes.cut_short()) {
    throw InputError(bytes.name(), "the compressed file is cut short", "Copy it again.");
  }
  return text;
}

}  // namespace raretail
