#include "host/engine/unseen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/engine/verdict.hpp"

namespace raretail {
namespace {

constexpr std::string_view opening = "the run is too short for ";
/// A cause that is expected n times counts as missed with a weight of exp(-n / this). One that is
/// ten standard errors must then be expected nine times, and one run in 8,000 has none of it.
constexpr double few = 4;
/// A cause that is expected this often has been seen.
constexpr double many = 10;
/// Where most of a kind has been seen, the rest is the end of a tail whose start shows in the
/// sample's variance and skew. It may then be this many times as large.
constexpr double lenience = 3;
constexpr double most_replications = 1e300;

/// What each kind may have kept from a run of so many replications.
std::vector<double> missed_of(std::vector<Cause> const& causes, std::size_t kinds,
                              double replications) {
  std::vector<double> missed(kinds);
  std::vector<double> seen(kinds);
  for (Cause const& cause : causes) {
    double const expected = cause.frequency * replications;
    missed[cause.name] += cause.amount * std::exp(-expected / few);
    if (expected >= many) seen[cause.name] += cause.amount;
  }
  for (std::size_t i = 0; i < kinds; ++i) missed[i] /= seen[i] >= missed[i] ? lenience : 1;
  return missed;
}

}  // namespace

double Unseen::replications_needed(LevelResult const& result) const {
  if (!causes || result.estimate <= 0 || result.replications == 0) return 0;
  auto const all = causes(result.estimate);
  auto const done = static_cast<double>(result.replications);
  auto const suffice = [&](double replications) {
    auto const missed = missed_of(all, names.size(), replications);
    return std::reduce(missed.begin(), missed.end()) <=
           std::max(result.std_error * std::sqrt(done / replications),
                    negligible * result.estimate);
  };
  if (suffice(done)) return 0;
  double needed = 1.25 * done;
  while (needed < most_replications && !suffice(needed)) needed *= needed < 1e6 * done ? 1.25 : 10;
  return needed;
}

void Unseen::judge(LevelResult& result) const {
  if (most_loss && result.hits == 0)
    result.ci_high = std::clamp(most_loss(result.ci_high), result.ci_high, 1.0);
  double const needed = replications_needed(result);
  if (needed == 0) return;
  auto const missed =
      missed_of(causes(result.estimate), names.size(), static_cast<double>(result.replications));
  auto const worst = std::ranges::max_element(missed);
  std::string const doubt =
      fmt::format("{}{}, which may add {:.2g} and would take {:.2g} replications to show", opening,
                  names[worst - missed.begin()], *worst, needed);
  std::string const note = doubt + "; use --method auto, or allow more time";
  // A lack of hits is fault enough, unless this outweighs the whole interval.
  if (static_cast<double>(result.hits) >= least_hits || *worst > result.ci_high - result.ci_low)
    result.note = result.doubt.empty() ? note : result.doubt + "; and " + note;
  if (result.doubt.empty()) result.doubt = doubt;
  result.reliable = false;
}

bool is_about_unseen(std::string const& doubt) {
  return doubt.starts_with(opening);
}

}  // namespace raretail
