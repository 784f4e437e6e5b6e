// A queue's length as a time.
#include "host/model/document.hpp"
#include "host/model/link.hpp"
#include "host/model/scale.hpp"
#include "raretail/planning.hpp"

namespace raretail {

std::optional<double> drain_seconds(Result const& run, double level) {
  Value const& whole = run.scenario.document().root;
  auto const slot = slot_in(whole);
  if (run.level_unit != "bytes" || !slot || whole.find("link") == nullptr) return {};
  // The sources and the levels are left out of the copy, since they can be long.
  Value root;
  root["link"] = *whole.find("link");
  Value const* const measure = whole.find("measure");
  if (measure != nullptr && measure->find("link") != nullptr)
    root["measure"]["link"] = *measure->find("link");
  Link const link = read_link(Fields(*measured_link(root).table, "link", slot));
  return link.service ? std::nullopt : std::optional(level / link.capacity * *slot);
}

}  // namespace raretail
