#include "host/methods/tilt/surveys.hpp"

#include "host/methods/network/methods.hpp"

namespace raretail::tilt {
namespace {

struct Surveys {
  Model const* model;
  Tilters tilters;
  std::map<double, Survey> by_level;
};

Surveys& surveys_of(Problem const& problem) {
  auto& known = problem.shared<std::shared_ptr<Surveys>>();
  if (!known || known->model != &problem.model) {
    network::refuse_what_cannot_be_carried(problem.model);
    known = std::make_shared<Surveys>(
        Surveys{.model = &problem.model, .tilters = tilters_of(problem.model)});
  }
  return *known;
}

}  // namespace

Tilters const& tilters_for(Problem const& problem) {
  return surveys_of(problem).tilters;
}

Survey const& survey_at(Problem const& problem, double level) {
  Surveys& surveys = surveys_of(problem);
  auto const [found, is_new] = surveys.by_level.try_emplace(level);
  if (is_new) {
    found->second = survey_of(Event(problem.model, level), surveys.tilters,
                              [&] { return problem.goal.clock.left() > 0; });
  }
  return found->second;
}

}  // namespace raretail::tilt
