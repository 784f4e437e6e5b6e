// A CopulaJob in three steps: pick the moves, follow each, and weigh them.
#pragma once

#include "kernels/scores/copula/job.hpp"
#include "kernels/scores/gaussian_team.hpp"

namespace raretail {

/// A trial is one move of one replication.
struct CopulaTrials {
  CopulaView view;
  PathRows rows;
  Move* moves;
  double* amounts;  // at [trial * outputs + output]

  [[nodiscard]] RARETAIL_HOST_DEVICE Index size() const { return rows.count * moves_a_path; }
};

struct PickMoves : CopulaTrials {
  RARETAIL_HOST_DEVICE void operator()(Index trial) const {
    Index const r = trial / moves_a_path;
    moves[trial] = view.shifts.pick(rows.first + r, trial % moves_a_path, rows[r]);
  }
};

/// Each slot of a guided trial depends on the one before, so it takes one thread.
struct FollowGuides : CopulaTrials {
  /// The slots of one launch. It is even, since normals come in pairs.
  static constexpr int turn = 4096;

  GuidedWalk* walks;  // between the turns
  int base;           // the turn's first normal

  RARETAIL_HOST_DEVICE void operator()(Index trial) const {
    Index const r = trial / moves_a_path;
    Replication const own = CopulaView::noise_of(rows.first + r, trial % moves_a_path);
    double const* const path = rows[r];
    Move const move = moves[trial];
    double* const own_amounts = amounts + trial * view.outputs;
    Pair<double> pair = normal_pair(philox(own, streams::path, base / 2));
    GuidedWalk guided = base == 0 ? view.begin(pair.first) : walks[trial];
    int const end = lesser(base + turn, view.points + 1);
    for (int k = greater(base, 1); k < end && !view.watch.is_settled(guided.walk); ++k) {
      if (k % 2 == 0) pair = normal_pair(philox(own, streams::path, k / 2));
      view.advance(guided, k, path[k] - path[k - 1] + view.shifts.lift(move, k),
                   k % 2 == 0 ? pair.first : pair.second, own_amounts);
    }
    walks[trial] = guided;
    if (end > view.points) view.finish(guided, own_amounts);
  }
};

/// Any other takes a team.
struct FollowMoves : CopulaTrials {
  /// Slots of a tile that one lane has.
  static constexpr int run = 16;

  static constexpr Index shared_bytes(int lanes) {
    return MarginalView::shared_bytes + Index{8} * lanes * (run + 1);
  }

  RARETAIL_HOST_DEVICE void operator()(Team const& team, Index trial) const {
    MarginalView const marginal = view.marginal.staged(team, view.points);
    Walk walk = view.watch.start();
    double before = walk.value;
    for (int base = 0; base < view.points && !view.watch.is_settled(walk);) {
      int const end = lesser(base + run * team.size(), base < view.from ? view.from : view.points);
      fill(team, marginal, trial, base, end);
      cross(team, base, end, walk);
      base = end;
      if (base <= view.from) before = walk.value;
    }
    for (int i = team.lane(); i < view.outputs; i += team.size())
      amounts[trial * view.outputs + i] = view.amount(i, before, walk.value);
  }

 private:
  /// What some slots do to a walk's sum and to its lowest point.
  struct Rise {
    double sum;
    double low;
  };

  struct Join {
    RARETAIL_HOST_DEVICE Rise operator()(Rise first, Rise then) const {
      return {.sum = first.sum + then.sum, .low = lesser(first.low, first.sum + then.low)};
    }
  };

  RARETAIL_HOST_DEVICE static double* works(Team const& team) {
    return team.shared<double>(MarginalView::shared_bytes);
  }

  /// The work passes through shared memory so that the loads coalesce, with gaps that keep
  /// neighbouring lanes in different banks.
  RARETAIL_HOST_DEVICE void fill(Team const& team, MarginalView const& marginal, Index trial,
                                 int base, int end) const {
    double const* const path = rows[trial / moves_a_path];
    Move const move = moves[trial];
    double const* const from_start = view.shifts.reach - move.start;
    double const* const from_end = view.shifts.reach - move.end;
    double* work = works(team) + team.lane() + team.lane() / run;
    Index const step = team.size();
    Team::sync();
    for (Index k = base + team.lane(); k < end; k += step, work += step + step / run)
      *work = marginal(path[k + 1] - path[k] + move.size * (from_start[k] - from_end[k]));
    Team::sync();
  }

  RARETAIL_HOST_DEVICE void cross(Team const& team, int base, int end, Walk& walk) const {
    Watch const watch = view.watch;
    double const* const own = works(team) + team.lane() * (run + 1);
    int const start = base + team.lane() * run;
    int const slots = lesser(int{run}, end - start);
    constexpr Rise none{.sum = 0, .low = infinity};
    Rise rise = none;
    double high = -infinity;
    for (int i = 0; i < slots; ++i) {
      rise.sum += own[i] - watch.capacity;
      rise.low = lesser(rise.low, rise.sum);
      high = greater(high, rise.sum);
    }
    auto const [before, total] = team.scan(rise, none, Join{});
    Rise const here = Join{}({.sum = walk.sum, .low = walk.low}, before);
    Rise const last = Join{}({.sum = walk.sum, .low = walk.low}, total);
    Walk lane{.sum = here.sum, .low = here.low, .value = walk.value};
    if (watch.may_rise(lane, high, start + 1, start + slots)) {
      for (int i = 0; i < slots; ++i) watch.step(lane, own[i], start + i + 1);
    }
    walk = {.sum = last.sum, .low = last.low, .value = team.reduce(lane.value, Most{})};
  }
};

/// A team for each replication divides its trials' amounts by the mixture's density.
struct WeighMoves : CopulaTrials {
  RARETAIL_HOST_DEVICE void operator()(Team const& team, Index replication) const {
    for (int i = team.lane(); i < view.outputs; i += team.size())
      rows.scores[i * rows.count + replication] = 0;
    for (int move = 0; move < moves_a_path; ++move) {
      Index const trial = replication * moves_a_path + move;
      double const* const own = amounts + trial * view.outputs;
      bool hit = false;
      for (int i = team.lane(); i < view.outputs; i += team.size()) hit = hit || own[i] != 0;
      if (team.count(hit).total == 0) continue;
      double const share =
          view.shifts.density(moves[trial], rows[replication], team.lane(), team.size());
      double const density = view.shifts.count > 0 ? team.reduce(share, Plus{}) : 1;
      for (int i = team.lane(); i < view.outputs; i += team.size())
        rows.scores[i * rows.count + replication] += own[i] / (density * moves_a_path);
    }
  }
};

}  // namespace raretail
