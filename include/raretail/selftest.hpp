// Checks that this machine's backends give the right answers.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace raretail {

struct Check {
  enum class Outcome : std::uint8_t { passed, failed, skipped };

  std::string backend;
  std::string name;
  Outcome outcome = Outcome::skipped;
  std::string evidence;
};

/// Known answers on every backend, and each against the cpu backend on the same random numbers.
std::vector<Check> selftest(int threads = 0);

std::string to_table(std::vector<Check> const& checks);
std::string to_json(std::vector<Check> const& checks);

}  // namespace raretail
