#include "host/engine/witness.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/engine/estimation.hpp"

namespace raretail {

void add_witness(Problem const& problem, double value, Check const& check, LevelPlan& level) {
  auto const& found = problem.tuning.numbers("witness", 2, [&] {
    Problem other = problem.about(problem.model, {value});
    other.tuning = {};
    other.goal.seed = ~problem.goal.seed;
    other.goal.rel_error = std::min(problem.goal.precision(), 0.1) / 2;
    other.goal.replications.reset();
    other.goal.announce = {};  // a check is no reason to begin again on a GPU
    LevelResult const result = run_to_goal(check.plan(other), other).front();
    return Tuning::Numbers{result.reliable ? result.estimate : 0, result.std_error};
  });
  level.advice = fmt::format("use --method {}", check.method);
  if (found[0] == 0) {
    level.doubt = fmt::format("{}, and no check of it succeeded", check.fault);
    return;
  }
  level.witness = {
      .estimate = found[0],
      .std_error = found[1],
      .doubt = fmt::format("the {} gives {:.3g}, and {}", check.method, found[0], check.fault)};
}

void add_witnesses(Problem const& problem, Check const& check, Plan& plan) {
  for (std::size_t i = 0; i < plan.levels.size(); ++i) {
    LevelPlan& level = plan.levels[i];
    if (!level.terms.empty() && level.doubt.empty())
      add_witness(problem, problem.levels[i], check, level);
  }
}

}  // namespace raretail
