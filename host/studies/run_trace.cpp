// Questions asked of a trace.
#include "host/studies/seat.hpp"
#include "host/studies/sweep.hpp"
#include "host/studies/trace/budget.hpp"
#include "host/studies/trace/predictor.hpp"

namespace raretail {

Result run(Trace const& trace, Scenario const& question, Options const& options,
           std::string const& model, std::string const& tail) {
  Stopwatch const clock = own_clock(infinity, options);
  Predictor const predictor(trace, question, model, tail, options);
  Result result = predictor.run(question, after(clock, options));
  result.seconds = clock.seconds();
  return result;
}

std::vector<Result> run_sweep(Trace const& trace, Scenario const& question,
                              std::vector<Setting> const& axes, Options const& options,
                              std::string const& model, std::string const& tail) {
  return run_points(
      question, question.sweep(axes), options,
      [&](Scenario const& one, Options const& own) { return run(trace, one, own, model, tail); });
}

Sizing size(Trace const& trace, Scenario const& question, Target const& target,
            Options const& options, std::string const& model, std::string const& tail) {
  Stopwatch const clock = own_clock(infinity, options);
  Predictor const predictor(trace, question, model, tail, options);
  Sizing sizing = predictor.size(question, target, after(clock, options));
  sizing.seconds = clock.seconds();
  return sizing;
}

}  // namespace raretail
