#include "host/support/output.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "raretail/error.hpp"
#include "raretail/report.hpp"

namespace raretail {
namespace {

namespace fs = std::filesystem;

bool is_stream(fs::path const& file) {
  std::error_code ignored;
  return file == "-" || fs::is_other(file, ignored);
}

}  // namespace

AtomicFile::AtomicFile(fs::path const& file) : target_(file) {
  std::error_code ignored;
  if (file.empty() || fs::is_directory(file, ignored)) {
    throw InputError(file.empty() ? "output" : file.string(), "this is not the name of a file",
                     "Name a file to write.");
  }
  if (is_stream(file)) {
    stream_ = file == "-" ? fdopen(dup(STDOUT_FILENO), "wb") : std::fopen(file.c_str(), "wb");
  } else {
    if (fs::exists(file, ignored)) target_ = fs::canonical(file);  // so that a link stays a link
    draft_ = fmt::format("{}.{}.part", target_.string(), getpid());
    stream_ = std::fopen(draft_.c_str(), "wb");
  }
  if (stream_ == nullptr) {
    throw InputError(file.string(), "cannot be written: " + std::generic_category().message(errno),
                     "Check that its folder exists and that you may write there.");
  }
  if (!draft_.empty() && fs::exists(target_, ignored)) {
    fs::permissions(draft_, fs::status(target_, ignored).permissions(), ignored);
  }
}

AtomicFile::~AtomicFile() {
  static_cast<void>(std::fclose(stream_));  // commit() has flushed and checked whatever is kept
  std::error_code ignored;
  if (!draft_.empty()) fs::remove(draft_, ignored);
}

void AtomicFile::fail() const {
  throw std::system_error(errno, std::generic_category(), target_.string() + ": writing failed");
}

void AtomicFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), stream_) != bytes.size()) fail();
}

void AtomicFile::commit() {
  if (std::fflush(stream_) != 0) fail();
  if (draft_.empty()) return;
  if (fsync(fileno(stream_)) != 0 || std::rename(draft_.c_str(), target_.c_str()) != 0) fail();
  draft_.clear();
}

void require_writable(fs::path const& file) {
  // Opening a pipe would wait for its reader, and closing it would end that reader's input.
  if (!is_stream(file)) AtomicFile const trial(file);
}

void write_file(fs::path const& file, std::string const& content) {
  AtomicFile out(file);
  out.write(content);
  out.commit();
}

}  // namespace raretail
