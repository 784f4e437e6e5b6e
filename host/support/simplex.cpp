// Nelder and Mead's method, which Boost.Math lacks.
#include <algorithm>

#include "host/support/roots.hpp"

namespace raretail {

Point find_minimum(Surface const& surface, Point const& start, double step, double tolerance) {
  if (start.empty()) return start;
  using Corner = std::pair<double, Point>;
  std::vector<Corner> corners(start.size() + 1, {0, start});
  for (std::size_t i = 0; i < corners.size(); ++i) {
    if (i > 0) corners[i].second[i - 1] += step;
    corners[i].first = surface(corners[i].second);
  }
  auto const along = [&](Point const& from, Point const& to, double share) {
    Point point = from;
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += share * (to[i] - from[i]);
    return Corner(surface(point), point);
  };
  for (std::size_t turn = 0; turn < 200 * start.size(); ++turn) {
    std::ranges::sort(corners);
    Corner& worst = corners.back();
    if (worst.first - corners.front().first <= tolerance) break;
    Point centre(start.size());
    for (std::size_t i = 0; i < start.size() * start.size(); ++i)
      centre[i % start.size()] +=
          corners[i / start.size()].second[i % start.size()] / static_cast<double>(start.size());
    Corner trial = along(centre, worst.second, -1);
    if (trial.first < corners.front().first) {
      trial = std::min(trial, along(centre, worst.second, -2));
    } else if (trial.first >= corners[start.size() - 1].first) {
      trial = std::min(trial, along(centre, worst.second, trial.first < worst.first ? -0.5 : 0.5));
    }
    if (trial.first < worst.first) {
      worst = trial;
      continue;
    }
    for (std::size_t i = 1; i < corners.size(); ++i)
      corners[i] = along(corners[0].second, corners[i].second, 0.5);
  }
  return std::ranges::min(corners).second;
}

}  // namespace raretail
