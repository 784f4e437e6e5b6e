#include "host/methods/tilt/survey.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "host/methods/tilt/families.hpp"
#include "host/methods/tilt/search.hpp"

namespace raretail::tilt {
namespace {

constexpr double end_of_time = 1e10;
constexpr double start_ratio = 1.15;
/// The first pass takes only one start in so many, and the second those near a cheap one.
constexpr std::size_t coarse_step = 5;
constexpr double near = 13;
constexpr double breaks = 14;
/// The starts up to here can each have a way of their own.
constexpr double most_spikes = 1000;

/// Families overlap, and often lead to the same way.
void drop_repeats(std::vector<Way>& ways) {
  std::set<std::vector<double>> seen;
  std::erase_if(ways, [&](Way const& way) {
    std::vector<double> key = {way.oldest, way.has_packet() ? 1.0 : 0.0};
    for (Leg const& leg : way.legs) {
      if (!leg.matters()) continue;
      key.insert(key.end(),
                 {static_cast<double>(&leg - way.legs.data()), leg.begin, leg.end,
                  std::round(16 * std::log(leg.effect.cost)), std::round(16 * std::log(leg.cap))});
    }
    return !seen.insert(key).second;
  });
}

class Surveyor {
 public:
  Surveyor(Event const& event, Tilters const& tilters, std::function<bool()> const& has_time)
      : event_(&event),
        families_(event, tilters),
        has_time_(&has_time),
        strength_(event, tilters, ages_) {
    double const cells = std::min(event.wait, breaks);
    for (double cell = 0; cell < cells; ++cell)
      ages_.push_back(std::round(event.wait * cell / cells));
    ages_.push_back(event.wait);
    first_start_ = ages_.size();
    auto const horizon = event.model->measure.horizon;
    double const end = horizon ? std::min(static_cast<double>(*horizon), end_of_time) : end_of_time;
    for (double start = 0; start < end;) {
      start = std::min(std::round(std::max({start * start_ratio, start + 1,
                                            start + std::min(start, event.wait / 32)})),
                       end);
      ages_.push_back(event.wait + start);
    }
    for (auto const& tilter : tilters)
      memory_ = std::max(memory_, tilter->is_heavy ? infinity : tilter->memory);
    survey_.by_link.resize(event.links.size());
  }

  Survey finish() {
    std::vector<Family> families;
    std::vector<std::vector<double>> costs;
    auto const take = [&](std::vector<Family> const& more) {
      for (Family family : more) {
        family.number = families.size();
        costs.push_back(scan(families.emplace_back(family)));
      }
    };
    take(families_.first());
    take(families_.pairs(survey_.by_link));
    take(families_.quiet());
    take(families_.lingering());
    take(families_.held_up());
    take(families_.meeting());
    for (std::size_t i = 0; i < families.size(); ++i) fill_in(families[i], costs[i]);
    std::size_t number = families.size();
    for (Family family : families_.longest_periods()) {
      family.number = number++;
      add_around_given(family);
    }
    refine();
    std::erase_if(survey_.ways, std::mem_fn(&Way::is_hollow));
    add_hopes();
    survey_.unlisted = unlisted_share();
    return std::move(survey_);
  }

 private:
  /// The ages below `oldest` at which a way may change, about `count` of them. There are more young
  /// ones if what follows the break may be `brief`.
  [[nodiscard]] std::vector<double> breaks_before(double oldest, double count,
                                                  bool brief = false) const {
    std::vector<double> chosen;
    double last = 0;
    for (auto age = ages_.begin() + 1; *age < oldest; ++age) {
      if (*age - last >=
          0.7 * std::min(oldest, brief ? 2 * (*age - event_->wait) : infinity) / count)
        chosen.push_back(last = *age);
    }
    return chosen;
  }

  /// Of the ways that one shape led to.
  struct Found {
    double cost = infinity;
    bool lumpy = false;
  };

  Found add(Family const& family, double oldest, double at, double youngest) {
    Found found;
    Way shape = families_.shape_of(family, oldest, at, youngest);
    if (families_.saves_too_long(shape)) return found;
    shape.theta = theta_;
    strength_.set_dearest(survey_.best + near);
    for (Way& way : strength_.settle(std::move(shape))) {
      // A seldom source is cheap to push for ages, whether or not that leaves a backlog.
      if (way.is_hollow() || (way.sudden && !strength_.needs_its_oldest_legs(way))) continue;
      if (found.cost == infinity) {
        theta_ = way.theta;
        if (family.link && youngest == 0) survey_.by_link[*family.link].push_back(way);
      }
      found = {
          .cost = std::min(found.cost, way.cost),
          .lumpy = found.lumpy || (way.is_lumpy() &&
                                   way.likely < survey_.best + (event_->links.size() > 1 ? 3 : 8))};
      if (way.is_hopeful()) {
        survey_.hoped = std::min(survey_.hoped, way.likely);
        if (way.likely < survey_.hoped + 4) hopes_.push_back(std::move(way));
        continue;
      }
      survey_.best = std::min(survey_.best, way.likely);
      if (way.cost < survey_.best + 2 * near) survey_.ways.push_back(std::move(way));
    }
    return found;
  }

  /// Breaks whose distances from the end have that ratio, until the cost has passed its least.
  Found add_sudden(Family const& family, double oldest, double ratio) {
    Found least;
    double const wait = event_->wait;
    for (double slots = 1; 4 * slots <= oldest - wait; slots = std::ceil(ratio * slots)) {
      double const at = *std::ranges::lower_bound(ages_, wait + slots);
      double const cost = add(family, oldest, at, 0).cost;
      if (cost > least.cost + 3) break;
      least.cost = std::min(least.cost, cost);
    }
    return least;
  }

  /// One for each of the ages within the wait.
  Found add_meetings(Family const& family, double oldest) {
    Found least;
    for (std::size_t age = 1; age < first_start_; ++age)
      least.cost = std::min(least.cost, add(family, oldest, ages_[age], ages_[age - 1]).cost);
    return least;
  }

  /// For the starts after the last of `ages_`, up to `oldest`.
  Found add_pulses(Family const& family, double oldest) {
    double const before = std::ranges::lower_bound(ages_, oldest)[-1];
    Found found = add(family, oldest, 0, before);
    if (!family.by_slot) return found;
    double const cost = oldest - before > 1 ? add(family, oldest, 0, oldest - 1).cost : found.cost;
    found.cost = std::min(found.cost, cost);
    double const together = cost - std::log(oldest - before);
    bool const is_new = spikes_.try_emplace({family.number, oldest}, together).second;
    if (!is_new || together > survey_.best + near / 2 || oldest > event_->wait + most_spikes)
      return found;
    for (double age = before + 1; age < oldest; ++age) add(family, age, 0, age - 1);
    return found;
  }

  [[nodiscard]] double unlisted_share() const {
    double all = 0;
    double unlisted = 0;
    for (auto const& [start, cost] : spikes_) {
      double const chance = cost < infinity ? std::exp(survey_.best - cost) : 0;
      all += chance;
      unlisted += start.second > event_->wait + most_spikes ? chance : 0;
    }
    return unlisted / std::max(all, 1.0);
  }

  Found add_start(Family const& family, double oldest, double count) {
    if (family.pulse) return add_pulses(family, oldest);
    if (!family.breaks) return add(family, oldest, 0, 0);
    if (family.meets) return add_meetings(family, oldest);
    if (family.sudden) return add_sudden(family, oldest, count > 2 ? 1.5 : 3);
    Found least;
    for (double const at : breaks_before(oldest, count, family.saves))
      least.cost = std::min(least.cost, add(family, oldest, at, 0).cost);
    return least;
  }

  /// Adds starts between two whose costs differ much, as they do where traffic has a fixed pattern.
  void add_between(Family const& family, Pair<double> first, Pair<double> second, int depth) {
    double const middle = std::floor((first.first + second.first) / 2);
    if (depth == 0 || middle == first.first ||
        std::min(first.second, second.second) > survey_.best + 3 ||
        std::fabs(first.second - second.second) < 1.5)
      return;
    Pair<double> const between{.first = middle, .second = add(family, middle, 0, 0).cost};
    add_between(family, first, between, depth - 1);
    add_between(family, between, second, depth - 1);
  }

  [[nodiscard]] bool is_coarse(std::size_t start) const {
    return (start - first_start_) % coarse_step == 0 || start + 1 == ages_.size();
  }

  /// Returns the cost at each start that it took. A heavy tail can overtake a light one at any
  /// time.
  std::vector<double> scan(Family const& family) {
    std::vector<double> costs(ages_.size(), infinity);
    int hopeless = 0;
    theta_ = 0;
    for (std::size_t start = first_start_; start < ages_.size() && hopeless < 4; ++start) {
      if (!is_coarse(start) || !(*has_time_)()) continue;
      costs[start] = add_start(family, ages_[start], 2).cost;
      bool const late = ages_[start] > std::max(memory_, 4 * likeliest_start());
      bool const remote = ages_[start] > 1e5 * likeliest_start();
      hopeless = remote || (late && costs[start] > survey_.best + 3 * near) ? hopeless + 1 : 0;
    }
    return costs;
  }

  /// From the start of the given leg, which is seldom among `ages_`, to ever older ones.
  void add_around_given(Family const& family) {
    theta_ = 0;
    double const first = family.given ? family.given->second.end : infinity;
    double least = infinity;
    for (double before = 0; first + before <= ages_.back() && (*has_time_)();
         before = std::ceil(1.6 * before + 0.5)) {
      double const cost = add(family, first + before, 0, 0).cost;
      if (cost > least + 3 || before > 4 * first || (cost < infinity && theta_ == 0)) break;
      least = std::min(least, cost);
    }
  }

  [[nodiscard]] double likeliest_start() const {
    return survey_.ways.empty() ? infinity
                                : std::ranges::min_element(survey_.ways, {}, &Way::likely)->oldest;
  }

  void fill_in(Family const& family, std::vector<double> const& costs) {
    double const least = std::ranges::min(costs);
    double const longest = 1e4 * likeliest_start();
    theta_ = 0;
    Pair<double> last{.first = 0, .second = infinity};  // start and cost
    for (std::size_t start = first_start_; start < ages_.size() && ages_[start] < longest;
         ++start) {
      auto const from =
          costs.begin() + static_cast<Index>(std::max(start, coarse_step - 1) - (coarse_step - 1));
      double const around = *std::min_element(
          from, costs.begin() + static_cast<Index>(std::min(start + coarse_step, costs.size())));
      // A narrow optimum can lie between two starts that are both dear, or that both miss.
      bool const blind = survey_.ways.empty() && ages_[start] < 1e4;
      bool const wanted =
          around < survey_.best + near || (around == least && least < 1.5 * survey_.best + near);
      if ((!wanted && !blind) || !(*has_time_)()) continue;
      // Lumps come at any time within a leg, and heavy tails have many starts that matter.
      // Only at the first start does a batch come all at once, as a real one does.
      bool const sparing = memory_ == infinity && start > first_start_;
      if (family.breaks && sparing && (around > survey_.best + 4 || start % 2 == 0)) continue;
      Found const found = add_start(family, ages_[start], sparing ? breaks / 2 : breaks);
      if (family.breaks || family.pulse) continue;
      Pair<double> const here{.first = ages_[start], .second = found.cost};
      if (last.first == ages_[start - 1] && start > first_start_)
        add_between(family, last, here, 3);
      last = here;
      // A long period may also have ended some time ago. A batch needs no ways for that.
      if (!found.lumpy || !families_.lasts(family)) continue;
      for (double const youngest : breaks_before(ages_[start], 6)) {
        if (add(family, ages_[start], 0, youngest).cost == infinity) break;
      }
    }
  }

  /// A search only ever adds to the list, or makes a listed way cheaper at the same ages.
  void refine() {
    Search search(strength_, ages_);
    auto& ways = survey_.ways;
    std::ranges::stable_sort(ways, {}, &Way::likely);
    drop_repeats(ways);
    std::set<std::pair<std::size_t, double>> starts;
    std::map<std::size_t, std::size_t> guides;  // each family's cheapest way so far
    for (std::size_t i = 0, listed = ways.size(); i < listed && (*has_time_)(); ++i) {
      if (ways[i].likely > survey_.best + near) break;
      auto const [guide, is_first] = guides.try_emplace(ways[i].family, i);
      if (!is_first) search.take_pulls(ways[i], ways[guide->second]);
      bool const leads = starts.insert({ways[i].family, ways[i].oldest}).second;
      // Packets are whole, so a lull that leaves a fraction of one in the way is too slight.
      if (leads && ways[i].has_lull() && !ways[i].saves)
        ways.push_back(strength_.with_deeper_lulls(ways[i]));
      if (!is_first && (ways[i].likely > survey_.best + 3 || (i > 100 && !leads))) continue;
      search.improve(ways[i], false);
      if (ways[i].likely < ways[guide->second].likely) guide->second = i;
      survey_.best = std::min(survey_.best, ways[i].likely);
      if (!leads) continue;
      Way way = ways[i];
      if (search.improve(way, true)) ways.push_back(way);
      // Real traffic is rough, and so often gets there with less than its fluid needs.
      if (way.theta > 0 && !way.is_lumpy()) ways.push_back(strength_.weakened(way, 0.8));
    }
    for (Way const& way : ways) survey_.best = std::min(survey_.best, way.likely);
    for (auto& own : survey_.by_link) {
      if (!own.empty() && families_.route().size() > 1)
        search.improve(*std::ranges::min_element(own, {}, &Way::likely), false);
    }
    std::ranges::stable_sort(ways, {}, &Way::likely);
  }

  /// These hit when the flow happens to be quiet. They never count as likelier than a way whose
  /// chance is known, so as not to crowd that out.
  void add_hopes() {
    if (survey_.ways.empty()) survey_.best = survey_.hoped + 3;
    double const handicap = std::max(survey_.best - survey_.hoped, 0.0);
    for (Way& way : hopes_) {
      if (way.likely + handicap > survey_.best + 4) continue;
      way.cost += handicap;
      way.likely += handicap;
      survey_.ways.push_back(std::move(way));
    }
    std::ranges::stable_sort(survey_.ways, {}, &Way::likely);
  }

  Event const* event_;
  Families families_;
  std::function<bool()> const* has_time_;
  std::vector<double> ages_;  // some within the wait, and then the starts
  std::size_t first_start_ = 0;
  Strength strength_;
  double memory_ = 0;
  double theta_ = 0;  // of the last way, as a guess for the next
  Survey survey_;
  std::vector<Way> hopes_;
  /// By family and start, the cost of one huge slot anywhere since the start before.
  std::map<std::pair<std::size_t, double>, double> spikes_;
};

}  // namespace

Survey survey_of(Event const& event, Tilters const& tilters,
                 std::function<bool()> const& has_time) {
  return Surveyor(event, tilters, has_time).finish();
}

}  // namespace raretail::tilt
