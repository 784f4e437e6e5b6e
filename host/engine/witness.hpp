// Holds a method that can miss ways to a level against one that does not.
#pragma once

#include "host/engine/plan.hpp"

namespace raretail {

struct Check {
  Plan (*plan)(Problem const&);
  std::string_view method;  // whose plan that is
  std::string_view fault;   // of the method that is checked
};

/// Runs the check for one level, which is then flagged unless the two agree.
void add_witness(Problem const& problem, double value, Check const& check, LevelPlan& level);

/// The same for each level of the plan that is sampled and not yet in doubt.
void add_witnesses(Problem const& problem, Check const& check, Plan& plan);

/// The check of a twist.
inline Check by_mixture(Plan (*mixture)(Problem const&)) {
  return {
      .plan = mixture, .method = "mixture", .fault = "one drift can miss most ways to the level"};
}

}  // namespace raretail
