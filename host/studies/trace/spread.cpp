#include "host/studies/trace/spread.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/regression.hpp"

namespace raretail {
namespace {

constexpr std::size_t quarters = 4;
constexpr double precision = 0.002;
constexpr double widest = 30;

/// The mean, or for values about 0 a size like it.
double typical(Work work) {
  double const mean = Moments(work).mean;
  double distance = 0;
  for (double const value : work) distance += std::fabs(value - mean);
  return std::max(mean, distance / static_cast<double>(2 * work.size()));
}

}  // namespace

// docs/prediction.md gives the formula, and docs/validation.md how its constants were chosen.
Spread spread_of(Work work, Scenario const& question, double target, double capacity) {
  double const usual = typical(work);
  // An idle quarter needs nothing, which has no logarithm.
  auto const log_need = [&](Work part, double otherwise) {
    return std::log(std::max(needed_capacity(part, question, target, precision).value_or(otherwise),
                             usual / 2));
  };
  std::vector<double> means;
  std::vector<double> needs;
  std::size_t const length = work.size() / quarters;
  for (std::size_t i = 0; i < quarters; ++i) {
    Work const quarter = work.subspan(i * length, length);
    double const mean = Moments(quarter).mean;
    means.push_back(mean / usual);
    needs.push_back(log_need(quarter, mean));
  }
  double const of_needs = std::sqrt(Moments(needs).variance);
  double const of_means = std::sqrt(Moments(means).variance);
  double const assumed = std::max(std::log(capacity) - log_need(work, capacity), 0.0);
  return {.low = 1 / std::min(std::exp(0.12 + 1.2 * of_needs + 0.5 * assumed), widest),
          .high = std::min(std::exp(0.15 + 0.8 * of_needs + of_means), widest)};
}

}  // namespace raretail
