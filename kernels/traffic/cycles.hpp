// Busy cycles of a G/G/1/K queue, exponentially twisted until the queue first reaches a threshold.
#pragma once

#include "kernels/traffic/draws.hpp"

namespace raretail {

struct CycleParams {
  Law gap;
  Law service;
  Law twisted_service;
  double theta = 0;
  double least_gap = 0;
  double log_transform = 0;  // log E exp(theta service), which is -log E exp(-theta gap)
  double threshold = 0;      // packets
  double buffer = infinity;
  double floor = 0;  // a cycle that falls back to here has too little left to score
  double log_unit = 0;
  Index cycles = 1;  // in one replication
  /// Score packets lost, time at the threshold or above, or, with no twist, the idle time less
  /// the work lost.
  enum class Score : std::uint8_t { loss, time, idle } score = Score::loss;

  [[nodiscard]] static Index outputs() { return 1; }
  [[nodiscard]] static Index workspace() { return 3; }

  template <class Lend>
  CycleParams view(Lend& /*lend*/) const {
    return *this;
  }

  template <class Engine>
  RARETAIL_HOST_DEVICE void run(Replication replication, Path /*gaussian*/, Workspace work,
                                Path scores) const {
    NaturalDraws<Engine> draws(replication, work, 3);
    double sum = 0;
    for (Index i = 0; i < cycles; ++i) sum += cycle(draws);
    scores[0] = sum / static_cast<double>(cycles);
  }

 private:
  template <class Draws>
  RARETAIL_HOST_DEVICE double draw_gap(Draws& draws, bool twisted) const {
    while (true) {
      double const x = draws.length(0, 0, gap);
      double const excess = twisted ? theta * (x - least_gap) : 0;
      if (excess <= 0) return x;
      double const u = draws.stream().uniform();
      if (u < 1 - excess || u < std::exp(-excess)) return x;
    }
  }

  template <class Draws>
  RARETAIL_HOST_DEVICE double draw_service(Draws& draws, bool twisted, double& log_weight) const {
    if (!twisted) return draws.length(1, 1, service);
    double const time = draws.length(2, 2, twisted_service);
    log_weight += log_transform - theta * time;
    return time;
  }

  [[nodiscard]] RARETAIL_HOST_DEVICE double score_of_loss() const {
    return score == Score::idle ? -service.mean : static_cast<double>(score == Score::loss);
  }

  template <class Draws>
  RARETAIL_HOST_DEVICE double cycle(Draws& draws) const {
    bool twisted = score != Score::idle;
    double queue = 0;
    double to_arrival = 0;
    double to_departure = infinity;
    double log_weight = -log_unit;
    double total = 0;
    while (true) {
      double const wait = lesser(to_arrival, to_departure);
      if (score == Score::time && queue >= threshold) total += wait;
      to_arrival -= wait;
      to_departure -= wait;
      bool const arrives = to_departure > 0;
      if (arrives && queue + 1 > buffer) {
        total += score_of_loss();
      } else {
        queue += arrives ? 1 : -1;
      }
      if (queue <= (twisted ? 0 : floor)) break;
      twisted = twisted && queue < threshold;
      if (arrives) {
        to_arrival = draw_gap(draws, twisted);
        if (twisted) log_weight += theta * to_arrival - log_transform;
      }
      if (!arrives || to_departure == infinity)
        to_departure = draw_service(draws, twisted, log_weight);
    }
    if (score == Score::idle) return total + to_arrival;
    return total > 0 ? total * std::exp(lesser(log_weight, 690.0)) : 0;
  }
};

}  // namespace raretail
