// The buffers that a study goes through.
#pragma once

#include <span>
#include <vector>

#include "host/model/queue_amount.hpp"
#include "raretail/scenario.hpp"

namespace raretail {

/// A question with its buffers taken out. They are the link's buffer if that is a list or there
/// are no levels, and else the levels, which for a delay are waits.
class Buffers {
 public:
  /// `slot` is the trace's, which a question does not repeat.
  explicit Buffers(Scenario const& question, std::optional<double> slot = {});

  [[nodiscard]] std::vector<QueueAmount> const& given() const { return given_; }
  /// A round amount near one slot's traffic, or a wait of one slot.
  [[nodiscard]] QueueAmount typical(double mean) const;
  /// Each multiple of `middle`.
  [[nodiscard]] std::vector<QueueAmount> around(QueueAmount middle,
                                                std::span<double const> factors) const;
  /// The question with this as its only level.
  [[nodiscard]] Scenario at(QueueAmount buffer) const;
  /// That level, on a link of this capacity.
  [[nodiscard]] double level(QueueAmount buffer, double capacity) const {
    return buffer.at(waits_ ? 1 : capacity);
  }
  /// A level, for messages.
  [[nodiscard]] std::string name(double level) const;
  [[nodiscard]] bool are_waits() const { return waits_; }
  /// Whether typical() depends on the mean.
  [[nodiscard]] bool suit_the_traffic() const { return !waits_ && !packets_; }

 private:
  Scenario rest_;
  std::optional<double> slot_;
  std::vector<QueueAmount> given_;
  bool waits_ = false;
  bool packets_ = false;
};

/// The largest of 1, 2 and 5 times a power of ten that is not above `value`.
double round_below(double value);

}  // namespace raretail
