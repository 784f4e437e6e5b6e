// Compares a model's queue with the trace's own.
#pragma once

#include "host/model/model.hpp"

namespace raretail {

class Judge {
 public:
  struct Effort {
    Index slots = Index{1} << 20;  // simulated in all
    int threads = 0;
  };

  /// If the trace hardly queues at `capacity`, or overloads it, another is taken.
  Judge(std::vector<double> const& work, std::optional<double> capacity);

  [[nodiscard]] double capacity() const { return capacity_; }
  /// Queue lengths that the trace exceeds from often to rarely, but in several separate episodes.
  [[nodiscard]] std::vector<double> const& levels() const { return levels_; }
  /// Of its slots above each.
  [[nodiscard]] std::vector<double> const& shares() const { return shares_; }
  /// The same for a model that is replayed as the trace is: from empty, and for as long.
  [[nodiscard]] std::vector<double> shares_of(Scenario const& scenario, Effort const& effort) const;
  /// The root mean square of the log ratio to the trace's, as a factor.
  [[nodiscard]] double factor(std::vector<double> const& shares, Effort const& effort) const;

 private:
  bool choose_levels(std::vector<double> const& work);

  Index slots_;
  double capacity_ = 0;
  std::vector<double> levels_;
  std::vector<double> shares_;
};

}  // namespace raretail
