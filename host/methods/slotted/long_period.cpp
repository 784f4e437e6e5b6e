// Long-period importance sampling: a mixture of tilts, whose weights a pilot tunes.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/engine/pilot.hpp"
#include "host/methods/gaussian/paths.hpp"
#include "host/methods/slotted/methods.hpp"
#include "host/methods/slotted/profile.hpp"
#include "host/methods/slotted/tables.hpp"
#include "host/model/laws.hpp"
#include "kernels/scores/traffic_job.hpp"

namespace raretail::slotted {
namespace {

constexpr double period_work = 30;
constexpr double most_path_work = 1e9;
constexpr double most_gaussian_slots = 1 << 17;
constexpr double typical_variance = 10;
/// A policy follows a path this far past its anchor, while the long periods that it began go on.
constexpr double grace = 1.3;
/// No later policy takes over from the longest, so that one goes further.
constexpr double last_grace = 1.5;
constexpr std::size_t most_anchors = 24;
constexpr Index pilot_replications = 512;

/// The counted work of one slot of the periods that stand for the traffic.
double tilted_slot_work(Traffic const& traffic) {
  double work = SourceTable::idle_work + (traffic.gaussian ? gaussian_slot_work : 0);
  for (SourceClass const& source : traffic.classes)
    work += period_work * source.periods.value_or(Periods{}).periods_a_slot();
  return work + static_cast<double>(traffic.sources.state_size()) / 192;
}

/// What the queue must pass, and for a bin what it must not.
struct Range {
  Range(Model const& model, double level) : low(level) {
    if (!model.measure.binned()) return;
    complement = level == 0;
    low = model.measure.bin_floor(level).value_or(0);
    if (!complement && level < model.link().buffer) top = level;
  }

  double low;
  double top = infinity;
  bool complement = false;
};

struct Mixture {
  std::vector<Tilt> tilts;
  std::vector<double> shares;
  Settling settling;
  double last = 0;  // slot of any path

  [[nodiscard]] double longest() const { return std::ranges::max(tilts, {}, &Tilt::time).time; }
};

/// Whether one heavy-tailed period within the span can bring all that the tilt rewards.
bool takes_one_period(Profile const& profile, Tilt const& tilt) {
  return std::ranges::any_of(profile.classes, [&](BinnedClass const& binned) {
    return is_heavy(binned.source.on) && binned.gain() * tilt.time >= tilt.cap;
  });
}

/// A period that only just suffices lies in the bin below the cap, and would be drawn so seldom
/// that its weight is many times the others'. This tilt gives that bin the full reward too.
Tilt with_lower_cap(Tilt tilt) {
  constexpr double widest_bin = 1.2;
  tilt.cap /= widest_bin;
  tilt.theta *= widest_bin;
  return tilt;
}

Mixture mixture_for(Problem const& problem, Profile const& profile) {
  Model const& model = problem.model;
  double const most = problem.tuning.number("longest path", [&] {
    return model.traffic.gaussian ? most_gaussian_slots / last_grace
                                  : most_path_work / tilted_slot_work(model.traffic);
  });
  // A bin may be a small part of the two chances whose difference it is.
  double const tolerance = problem.goal.precision() / (model.measure.binned() ? 60 : 20);
  Mixture mixture{.settling = profile.settling(tolerance, most)};
  std::vector<Anchor> anchors;
  for (Anchor const& anchor : profile.anchors) {
    bool const early =
        anchors.empty() && anchor.share < 1e-5 && anchor.linear.time < mixture.settling.time;
    if (!early && (anchors.empty() || anchor.linear.time <= mixture.settling.time))
      anchors.push_back(anchor);
  }
  // Each anchor that goes hands its share to the next. The least important gaps close first.
  while (anchors.size() > most_anchors) {
    auto const cost = [&](std::size_t i) {
      double const from = anchors[i > 0 ? i - 1 : 0].linear.time;
      return std::cbrt(anchors[i].share) * std::pow(std::log(anchors[i + 1].linear.time / from), 2);
    };
    std::size_t least = 1;
    for (std::size_t i = 1; i + 1 < anchors.size(); ++i) least = cost(i) < cost(least) ? i : least;
    anchors[least + 1].share += anchors[least].share;
    anchors.erase(anchors.begin() + static_cast<Index>(least));
  }
  for (Anchor const& anchor : anchors) {
    mixture.tilts.push_back(anchor.linear);
    if (anchor.stepped) mixture.tilts.push_back(*anchor.stepped);
    bool const lowered = !anchor.stepped && takes_one_period(profile, anchor.linear);
    if (lowered) mixture.tilts.push_back(with_lower_cap(anchor.linear));
    mixture.shares.resize(mixture.tilts.size(), anchor.share / (anchor.stepped || lowered ? 2 : 1));
  }
  // Under light tails the best tilt does not ease off towards any time, so one policy keeps it up.
  Tilt steady = profile.likeliest().linear;
  steady.time =
      std::min({3 * steady.time, std::max(mixture.tilts.back().time, 1.5 * steady.time), most});
  steady.cap = infinity;
  auto const light = [](BinnedClass const& binned) {
    return !is_heavy(binned.source.on) && !is_heavy(binned.source.off);
  };
  if (std::ranges::all_of(profile.classes, light)) {
    mixture.tilts.push_back(steady);
    mixture.shares.push_back(1);
  }
  mixture.last = std::ceil(last_grace * std::min(mixture.longest(), most)) + 8;
  if (model.measure.horizon)
    mixture.last = std::min(mixture.last, static_cast<double>(*model.measure.horizon));
  return mixture;
}

/// A steep tilt needs narrow bins, as far as the lengths that it makes likely.
std::vector<BinnedClass> refined(Profile const& profile) {
  Tilt const& tilt = profile.likeliest().linear;
  std::vector<BinnedClass> classes;
  for (BinnedClass const& binned : profile.classes) {
    ClassTilt const tilted(binned, tilt);
    Binned const& on = binned.fresh[1];
    double reach = 0;
    for (std::size_t b = 0; binned.edges[b] < tilt.time; ++b) {
      double const log_mass =
          std::log(on.tail[b] - on.tail[b + 1]) + tilted.log_value(true, on.value[b], tilt.time);
      if (log_mass + std::log(tilt.time) > std::log(1e-2)) reach = binned.edges[b + 1];
    }
    classes.emplace_back(binned.source, std::max(1 / (tilt.theta * binned.source.rate), reach / 48),
                         reach);
  }
  return classes;
}

/// Weights in proportion to share over the root of cost are the least work for a given variance.
/// The floor keeps every policy in use.
std::vector<double> weights_from(std::vector<double> shares, std::vector<Policy> const& policies) {
  double const total = std::reduce(shares.begin(), shares.end());
  for (std::size_t j = 0; j < shares.size(); ++j) {
    shares[j] = (shares[j] / std::max(total, 1e-300) + 0.05 / static_cast<double>(shares.size())) /
                std::sqrt(static_cast<double>(policies[j].last) + 30);
  }
  double const sum = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share /= sum;
  return shares;
}

/// With no heavy tail replications are short, so it costs little to wait for the large scores.
bool can_be_patient(Problem const& problem) {
  return problem.goal.is_careful() &&
         std::ranges::none_of(problem.model.traffic.classes, &SourceClass::has_heavy_law);
}

class Tuner {
 public:
  Tuner(Problem const& problem, Range range, Profile const& profile, Mixture const& mixture)
      : problem_(&problem), kept_(&problem.tuning.entry("weights")) {
    Model const& model = problem.model;
    auto const& gaussian = model.traffic.gaussian;
    // Under heavy tails the best tilt changes slowly with time, so longer cells lose nothing.
    bool const heavy = std::ranges::all_of(
        profile.classes, [](BinnedClass const& binned) { return is_heavy(binned.source.on); });
    TiltTables tables = tables_for(refined(profile), mixture.tilts, mixture.last, heavy ? 4 : 8);
    if (gaussian) {
      tables.variance = gaussian->covariance.variances(static_cast<Index>(mixture.last));
      paths_ = gaussian::PathMaker(model, problem.single_precision, problem.tuning)
                   .paths(static_cast<Index>(mixture.last));
    }
    params_ = {{.capacity = model.link().capacity - (gaussian ? gaussian->mean : 0),
                .level = model.work_at(range.low),
                .top = range.top,
                .buffer = model.buffer_at(range.low),
                .tiny = rounding_of(model),
                .log_unit = profile.log_bound,
                .loss = model.measure.quantity == Quantity::loss,
                .complement = range.complement},
               std::make_shared<TiltTables const>(std::move(tables)),
               {}};
    double const longest = mixture.longest();
    for (Tilt const& tilt : mixture.tilts) {
      double const last = std::ceil((tilt.time < longest ? grace : last_grace) * tilt.time) + 8;
      params_.policies.push_back({.anchor = static_cast<Index>(std::min(tilt.time, mixture.last)),
                                  .last = static_cast<Index>(std::min(last, mixture.last)),
                                  .theta = tilt.theta,
                                  .weight = 0,
                                  .cumulative = 0});
    }
    set_weights(weights_from(mixture.shares, params_.policies));
    for (Policy const& policy : params_.policies)
      slots_ += policy.weight * static_cast<double>(policy.last);
    if (!is_tuned()) return;
    set_weights({kept_->begin(), kept_->end() - 1});
    slots_ = kept_->back();
  }

  /// The tuning holds each policy's weight, and then the mean length of a replication.
  [[nodiscard]] bool is_tuned() const { return kept_->size() == params_.policies.size() + 1; }
  void keep() const {
    kept_->clear();
    for (Policy const& policy : params_.policies) kept_->push_back(policy.weight);
    kept_->push_back(slots_);
  }

  [[nodiscard]] Part trial() {
    params_.tuning = true;
    Part trial = part();
    params_.tuning = false;
    return trial;
  }

  /// One step of cross-entropy: each policy's weight follows its share of the trial's scores.
  /// Returns whether another might repay its cost.
  bool learn(std::vector<Tally> const& tallies) {
    slots_ = tallies[1].mean * tallies[1].peak;
    if (tallies[0].hits < 16) return true;
    std::vector<double> shares;
    for (std::size_t j = 2; j < tallies.size(); ++j)
      shares.push_back(tallies[j].mean * tallies[j].peak);
    auto weights = weights_from(shares, params_.policies);
    double moved = 0;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      weights[j] = 0.7 * weights[j] + 0.3 * params_.policies[j].weight;
      moved += std::max(weights[j] - params_.policies[j].weight, 0.0);
    }
    set_weights(weights);
    // Weights that hardly moved leave little to gain, unless the estimate will take far longer.
    double const pilots_needed =
        std::pow(Pooled({tallies[0]}).rel_error() / problem_->goal.precision(), 2);
    return moved > 0.2 || pilots_needed > 12;
  }

  [[nodiscard]] Part part() const {
    double work = slots_ * tilted_slot_work(problem_->model.traffic) +
                  static_cast<double>(params_.workspace()) +
                  30 * static_cast<double>(params_.tables->sources.state_size());
    if (paths_) work += gaussian::path_work(static_cast<double>(paths_->points));
    return {
        .sampler = problem_->backend.prepare(TrafficJob{
            .simulator = params_, .paths = paths_, .single_precision = problem_->single_precision}),
        .work = work,
        .chunk = chunk_for(work, paths_ ? 8 : 1),
        .least = can_be_patient(*problem_) && work < 1e5 ? 4096 : 1024};
  }

 private:
  void set_weights(std::vector<double> const& weights) {
    double sum = 0;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      params_.policies[j].weight = weights[j];
      params_.policies[j].cumulative = sum += weights[j];
    }
  }

  Problem const* problem_;
  Tuning::Numbers* kept_;
  LongPeriodParams params_;
  std::shared_ptr<PathParams const> paths_;

  double slots_ = 0;  // in one replication, on average
};

/// The levels' pilots of each round run together.
void tune(Problem const& problem, std::vector<Tuner>& tuners) {
  std::vector<Tuner*> untuned;
  for (Tuner& tuner : tuners) {
    if (!tuner.is_tuned()) untuned.push_back(&tuner);
  }
  // A rough answer takes fewer replications than a full tuning would.
  Index const count = pilot_replications / (problem.goal.rel_error > 0.3 ? 4 : 1);
  for (std::uint16_t round = 1; round <= 2 && !untuned.empty(); ++round) {
    std::vector<Part> trials;
    for (Tuner* tuner : untuned) trials.push_back(tuner->trial());
    auto const found = pilots(problem, trials, problem.goal.first(round), count);
    std::vector<Tuner*> unsettled;
    for (std::size_t i = 0; i < untuned.size(); ++i) {
      if (i < found.size() && untuned[i]->learn(found[i])) unsettled.push_back(untuned[i]);
      untuned[i]->keep();
    }
    untuned = std::move(unsettled);
  }
}

}  // namespace

bool covers_long_period(Model const& model) {
  auto const& classes = model.traffic.classes;
  if (!covers_plain(model) || model.traffic.has_copula() || classes.size() > 16 ||
      !std::ranges::all_of(classes, &SourceClass::periods_are_exact))
    return false;
  // The low bins of an overloaded link are rare, and no tilt here makes a queue shorter.
  return model.measure.quantity != Quantity::pmf ||
         (model.measure.binned() && model.traffic.mean < model.link().capacity);
}

std::string_view misfit_of_long_period(Model const& model) {
  auto const& classes = model.traffic.classes;
  if (model.measure.binned() || std::ranges::any_of(classes, &SourceClass::has_heavy_law))
    return {};
  double highest = 0;
  for (double const level : model.measure.levels) highest = std::max(highest, level);
  double steepest = -model.link().capacity;  // the queue's growth while every source is ON
  double fastest = 0;                        // of the sources that have a peak
  for (SourceClass const& source : classes) {
    steepest += source.peak < infinity ? source.peak : source.mean;
    if (!source.periods || source.poisson) continue;
    Periods const& periods = *source.periods;
    // The theta that makes it send suits neither the other sources nor the length of its periods.
    if (mean_active(periods) < seldom_active)
      return "long-period can miss ways that need a source which is seldom ON";
    if (source.peak < infinity) fastest = std::max(fastest, periods.rate);
  }
  // A steep tilt keeps the sources ON to the end of its span, and so draws no shorter build-up.
  if (model.traffic.peak > model.link().capacity && fastest > 0 && steepest <= 3 * fastest &&
      Profile(model, highest).likeliest().linear.theta * fastest > 1)
    return "long-period can miss ways that need nearly all sources at their peak";
  return {};
}

double forecast_long_period(Problem const& problem) {
  Profile const profile = profile_at(problem, std::ranges::max(problem.levels));
  double const replications =
      typical_variance / std::pow(problem.goal.precision(), 2) + 4 * pilot_replications;
  return 3e7 * static_cast<double>(problem.levels.size()) +
         replications * profile.likeliest().linear.time * tilted_slot_work(problem.model.traffic);
}

Plan plan_long_period(Problem const& problem) {
  Plan plan;
  std::vector<Tuner> tuners;
  for (double const value : problem.levels) {
    Range const range(problem.model, value);
    Profile const profile = profile_at(problem, range.low);
    LevelPlan& level = plan.levels.emplace_back();
    level.advice = "allow more time, or check a lower level against --method plain";
    if (profile.log_bound < -650 && range.complement) {
      level.exact = 1;
      continue;
    }
    if (profile.log_bound < -650) {
      level.ceiling = 1e-280;
      level.doubt = "the probability is zero, or too small to compute";
      level.advice = "ask for a lower level";
      continue;
    }
    Mixture const mixture = mixture_for(problem, profile);
    if (can_be_patient(problem)) level.skew_sought = careful_skew;
    level.terms = {{.part = std::ssize(tuners)}};
    tuners.emplace_back(problem, range, profile, mixture);
    level.scale =
        std::exp(profile.log_bound) /
        (problem.model.measure.quantity == Quantity::loss ? problem.model.traffic.mean : 1);
    level.details = {{.name = "horizon", .value = mixture.last},
                     {.name = "likeliest_time", .value = profile.likeliest().linear.time},
                     {.name = "policies", .value = static_cast<double>(mixture.tilts.size())}};
    doubt_if_unsettled(problem, mixture.settling, level);
  }
  tune(problem, tuners);
  for (Tuner const& tuner : tuners) plan.add(tuner.part());
  return plan;
}

}  // namespace raretail::slotted
