// Buffers and queue levels, which may be given as times.
#pragma once

#include <vector>

#include "host/model/fields.hpp"

namespace raretail {

/// An amount of work, or the work that a link sends in some slots.
struct QueueAmount {
  double work = 0;
  double slots = 0;

  [[nodiscard]] double at(double capacity) const;
  /// As a scenario would give it.
  [[nodiscard]] std::string text() const;
};

/// Such as 500, "50kB", "20ms" or "2 slots": a list, or a single one. Empty if the key is absent.
std::vector<QueueAmount> read_queue_amounts(Fields const& fields, std::string_view key);

}  // namespace raretail
