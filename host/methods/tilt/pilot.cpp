#include "host/methods/tilt/pilot.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/engine/pilot.hpp"
#include "host/methods/tilt/kinds.hpp"
#include "host/methods/tilt/story.hpp"
#include "host/methods/tilt/surveys.hpp"
#include "host/methods/tilt/variants.hpp"

namespace raretail::tilt {
namespace {

/// A pilot goes on while it has had less than this share of what its term's estimate will take.
constexpr double pilot_share = 0.25;
/// Of a round, which cannot be broken off. A term has no pilot if its shortest would take more.
constexpr double most_round_work = 3e9;
/// Each round has so many new variants, which take this share of its draws.
constexpr std::size_t new_variants = 48;
constexpr double variant_share = 0.25;
/// A variant stays for another round if it has this part in the estimate and its variance.
constexpr double least_credit = 0.004;
/// A pilot with more skew than this goes on, until it has done the most exploring work.
constexpr double lacking_skew = 0.15;
/// So does one whose new variants took this much credit, since variants of them may take more.
constexpr double news_credit = 0.2;
constexpr double most_exploring_work = 8e8;
constexpr double span_growth = 1.6;

std::vector<double> normalised(std::vector<double> shares) {
  double const sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= sum;
  return shares;
}

}  // namespace

Pilot::Pilot(Problem const& problem, Term& term)
    : problem_(&problem),
      term_(&term),
      first_shares_(term.experiment.shares()),
      longest_(problem.goal.is_careful() ? 4096 : 1024),
      count_(term.is_first() ? affordable(1e9) : affordable(1e8) / 2) {
  if (static_cast<double>(count_) * work() > most_round_work / (term.is_first() ? 1 : 8))
    count_ = 0;
}

void Pilot::vary(Replication random) {
  if (!term_->is_first() || !explores_) return;
  std::vector<double> const shares = term_->experiment.shares();
  std::vector<Choice> parents = term_->design().ways;
  std::vector<double> const seen = credits_seen();
  // A kind that is drawn poorly looks smaller than it is, and has the most to gain from variants.
  std::vector<double> const credits = evened_by_kind(parents, seen, power_to_explore);
  std::size_t const listed = term_->listed.ways.size();
  std::vector<Choice> variants;
  std::vector<double> next;
  earlier_.clear();
  for (std::size_t i = 0; i < parents.size(); ++i) {
    double const credit = credits.empty() ? 0 : credits[i];
    parents[i].share = credit + shares[i] / 4;
    if (i >= listed && credit < least_credit) continue;
    if (i >= listed)
      variants.push_back({.share = variant_share * credit, .roles = parents[i].roles});
    next.push_back(shares[i]);
    if (!credits.empty()) earlier_.push_back(seen[i]);
  }
  auto const fresh = variants_of(parents, new_variants, term_->event, tilters_for(*problem_),
                                 term_->experiment.params().edges, random);
  if (fresh.empty() && term_->variants.empty() && term_->is_tuned()) return;
  for (Choice const& variant : with_share(fresh, variant_share / (1 - variant_share))) {
    variants.push_back(variant);
    next.push_back(variant.share);
  }
  term_->variants = std::move(variants);
  *term_->kept_variants = numbers_of(term_->variants);
  redraw(std::move(next));
}

/// The rounds so far tell nothing of the new experiment's variance, so their tallies go.
void Pilot::redraw(std::vector<double> shares) {
  term_->rebuild(*problem_);
  first_shares_ = term_->experiment.shares();
  term_->experiment.set_shares(normalised(std::move(shares)));
  term_->kept->clear();
  seen_.clear();
}

void Pilot::learn(std::vector<Tally> const& round) {
  bool const is_new = seen_.empty() && !term_->variants.empty();
  done_ += round[Outputs::score].count;
  seen_.resize(round.size());
  std::ranges::transform(seen_, round, seen_.begin(), MergeTallies{});
  Pooled const all({score()});
  // A variant that only repeats its parent takes credit too, and most of all before any tuning.
  std::vector<double> const credits = credits_seen();
  std::size_t const known =
      std::min(std::max(earlier_.size(), term_->listed.ways.size()), credits.size());
  has_news_ = is_new && std::accumulate(credits.begin() + static_cast<Index>(known), credits.end(),
                                        0.0) > (earlier_.empty() ? 2 : 1) * news_credit;
  // Without news, the large scores of an earlier round are there to be met again.
  double const variance = all.has_enough_hits() ? all.variances[0] / (all.mean * all.mean) : 0;
  variance_ = is_new && !has_news_ ? std::max(variance, (variance + variance_) / 2) : variance;
  Tuning::Numbers& kept =
      *term_->kept = {(all.hits + 1) / (all.count + 1), variance > 0 ? variance_ : 0};
  std::ranges::copy(learned_shares(), std::back_inserter(kept));
  term_->experiment.set_shares(term_->shares());
  if (term_->is_first())
    std::ranges::copy(story_of(term_->experiment.params(), seen_), std::back_inserter(kept));
}

void Pilot::expect(double needed) {
  Pooled const own({score()});
  // A few large scores show where ways are lacking, and so does a lack of hits.
  bool const lacking =
      term_->is_first() && (own.skew > lacking_skew || !own.has_enough_hits() || has_news_);
  bool const pays = count_ > 0 && (done_ < pilot_share * needed ||
                                   (lacking && done_ * work() < most_exploring_work));
  explores_ = lacking || done_ < pilot_share * needed / 2;
  count_ = pays ? std::min(2 * count_, affordable(1e9)) : 0;
}

/// The part of the answer that a run from empty over only `age` slots would lack. It is simulated
/// only if ways that go back further have scored.
double Pilot::share_beyond(double age, Replication first) const {
  std::vector<double> const credits = credits_seen();
  Design const design = term_->design();
  double old = 0;
  for (std::size_t i = 0; i < credits.size(); ++i) {
    if (std::ranges::any_of(design.ways[i].roles, [&](Role const& role) {
          return std::max(role.leg.end, role.lull.end) > age;
        }))
      old += credits[i];
  }
  if (credits.empty() || (old < 0.1 && term_->story()[0] < 0.8 * age)) return 0;
  Extent extent = term_->extent;
  extent.shorter = age;
  Experiment difference(*problem_, term_->event, tilters_for(*problem_), design, extent);
  difference.set_shares(term_->shares());
  Part const trial = difference.part();
  auto const found = pilots(*problem_, {&trial, 1}, first, affordable(1e9));
  if (found.empty()) return 0;
  return found[0][Outputs::score].in_units_of(score().peak).mean / score().mean;
}

bool Pilot::lengthen(Replication first, bool may) {
  Extent& extent = term_->extent;
  double const wait = term_->event.wait;
  double const age = wait + std::floor(0.8 * (extent.span - wait));
  if (extent.span >= term_->event.given_span() || age <= wait + extent.moments) return false;
  double const share = share_beyond(age, first);
  if (share < 0.6 * std::max(problem_->goal.precision(), 0.02)) return false;
  double const longer =
      std::min(wait + std::ceil(span_growth * (extent.span - wait)), term_->most_span());
  if (!may || longer <= extent.span) {
    *term_->kept_span = {extent.span, share > 0.15 ? 1.0 : 0.0};
    return false;
  }
  extent.span = longer;
  *term_->kept_span = {longer, 0};
  // The next variants are bred from the ways that did best, which must not be forgotten.
  std::vector<Tally> seen = seen_;
  redraw(term_->experiment.shares());
  seen_ = std::move(seen);
  count_ = affordable(1e9);
  done_ = 0;
  explores_ = true;
  return true;
}

Index Pilot::affordable(double budget) const {
  Index count = longest_;
  while (count > 128 && static_cast<double>(count) * work() > budget) count /= 2;
  return count;
}

/// Each way's part in the estimate and in the variance, or nothing if there were too few hits.
std::vector<double> Pilot::credits_seen() const {
  Tally const own = score();
  if (own.hits < least_hits || own.mean <= 0) return {};
  auto const square = [&](Tally tally) {
    tally = tally.in_units_of(own.peak);
    return tally.m2 / tally.count + tally.mean * tally.mean;
  };
  Outputs const places = term_->experiment.params().places();
  std::vector<double> credits;
  for (Index way = 0; way < places.ways; ++way) {
    double const mean = std::max(seen_[places.share(way, 0)].in_units_of(own.peak).mean, 0.0);
    credits.push_back(0.65 * mean / own.mean +
                      0.35 * square(seen_[places.share(way, 1)]) / square(own));
  }
  // A seldom way may have had no hit this time.
  for (std::size_t way = 0; way < earlier_.size(); ++way) credits[way] += earlier_[way];
  return normalised(std::move(credits));
}

/// Some of the first shares stay, since a pilot cannot tell what it has not seen.
std::vector<double> Pilot::learned_shares() const {
  std::vector<double> shares =
      evened_by_kind(term_->design().ways, credits_seen(), power_to_estimate);
  if (shares.empty()) return first_shares_;
  for (std::size_t way = 0; way < shares.size(); ++way)
    shares[way] = 0.3 * first_shares_[way] + 0.7 * shares[way];
  shares[0] = std::max(shares[0], least_natural_share);
  return normalised(std::move(shares));
}

}  // namespace raretail::tilt
