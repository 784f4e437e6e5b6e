// Turns errors into messages and exit statuses.
#include <csignal>
#include <iostream>
#include <new>
#include <string_view>

#include "host/cli/arguments.hpp"

namespace {

int fail(std::string_view message, int status) {
  std::cerr << "error: ";
  for (char const c : message) std::cerr << c << (c == '\n' ? "       " : "");
  std::cerr << '\n';
  return status;
}

}  // namespace

int main(int count, char** words) {
  // A closed pipe or a file-size limit then fails the write, which is reported and cleaned up.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  try {
    auto const arguments = raretail::cli::parse_arguments(count, words);
    return arguments ? raretail::cli::execute(*arguments) : 0;
  } catch (raretail::InputError const& error) {
    return fail(error.what(), 2);
  } catch (std::bad_alloc const&) {
    return fail("out of memory.\nUse fewer threads, longer slots or a shorter horizon.", 1);
  } catch (std::exception const& error) {
    return fail(error.what(), 1);
  }
}
