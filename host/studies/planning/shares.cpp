#include "host/studies/planning/shares.hpp"

#include "host/support/text.hpp"

namespace raretail {

std::vector<std::string> gathered(std::vector<Remarks> const& all) {
  std::vector<std::string> lines;
  for (Remarks const& each : all) {
    for (std::string const& line : each.lines) {
      if (std::ranges::count(lines, line) == 0) lines.push_back(line);
    }
  }
  for (std::string& line : lines) {
    Names names;
    bool always = true;
    for (Remarks const& each : all) {
      bool const has = std::ranges::count(each.lines, line) > 0;
      if (has && std::ranges::count(names, each.name) == 0) names.emplace_back(each.name);
      always = always && has;
    }
    if (!always) line.insert(0, "at " + listed(names, "and") + ": ");
  }
  return lines;
}

}  // namespace raretail
