#include "host/analysis/fit/judge.hpp"

#include <algorithm>
#include <cmath>

#include "host/methods/replay.hpp"
#include "host/support/regression.hpp"
#include "raretail/generate.hpp"

namespace raretail {
namespace {

constexpr Index longest_path = Index{1} << 18;
constexpr int least_episodes = 3;

/// The busy periods that pass a level.
int episodes_above(std::vector<double> const& queue, double level) {
  int episodes = 0;
  bool counted = false;
  for (double const length : queue) {
    episodes += length > level && !counted ? 1 : 0;
    counted = length > level || (counted && length > 0);
  }
  return episodes;
}

}  // namespace

Judge::Judge(std::vector<double> const& work, std::optional<double> capacity)
    : slots_(std::ssize(work)) {
  Moments const moments(work);
  capacity_ = capacity.value_or(moments.mean);
  if (capacity_ > moments.mean && choose_levels(work)) return;
  for (double const deviations : {0.7, 1.0, 0.35, 1.5, 0.1}) {
    capacity_ = moments.mean + deviations * std::sqrt(moments.variance);
    if (choose_levels(work)) return;
  }
}

bool Judge::choose_levels(std::vector<double> const& work) {
  auto const queue = backlog(work, capacity_);
  auto sorted = queue;
  std::erase(sorted, 0.0);
  std::ranges::sort(sorted, std::greater{});
  levels_.clear();
  shares_.clear();
  for (std::size_t rank = sorted.size() / 2; rank >= 10; rank /= 2) {
    if (episodes_above(queue, sorted[rank]) < least_episodes) break;
    levels_.push_back(sorted[rank]);
    shares_.push_back(share_above(queue, sorted[rank]));
  }
  if (!levels_.empty()) return levels_.size() >= 2;
  levels_ = {0};
  shares_ = {std::max(share_above(queue, 0), 1 / static_cast<double>(slots_))};
  return false;
}

std::vector<double> Judge::shares_of(Scenario const& scenario, Effort const& effort) const {
  Index const slots = std::min({slots_, longest_path, effort.slots});
  Index const paths = std::min<Index>(effort.slots / slots, 256);
  auto const work =
      generate(scenario, {.slots = slots}, {.backend = "cpu", .threads = effort.threads}, paths);
  std::vector<double> shares(levels_.size());
  for (Index path = 0; path < paths; ++path) {
    auto const queue = backlog(std::span(work).subspan(path * slots, slots), capacity_);
    for (std::size_t i = 0; i < shares.size(); ++i)
      shares[i] += share_above(queue, levels_[i]) / static_cast<double>(paths);
  }
  return shares;
}

double Judge::factor(std::vector<double> const& shares, Effort const& effort) const {
  double const least = 0.5 / static_cast<double>(effort.slots);
  double squares = 0;
  for (std::size_t i = 0; i < shares.size(); ++i)
    squares += std::pow(std::log(std::max(shares[i], least) / shares_[i]), 2);
  return std::exp(std::sqrt(squares / static_cast<double>(shares.size())));
}

}  // namespace raretail
