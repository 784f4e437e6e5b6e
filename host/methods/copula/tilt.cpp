#include "host/methods/copula/tilt.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "kernels/random/normal.hpp"

namespace raretail::copula {
namespace {

constexpr double lowest_state = -7;
constexpr double highest_state = 15;
constexpr double highest_centre = 11;
constexpr double most_log_weight = 250;

/// The chances of going from one state to those from `first` on.
struct Row {
  Index first;
  std::vector<double> chances;
};

std::vector<Row> transitions(double memory, double step, Index states) {
  double const noise = std::sqrt(1 - memory * memory);
  std::vector<Row> rows;
  for (Index i = 0; i < (memory > 0 ? states : 1); ++i) {
    double const centre = memory * (lowest_state + step * static_cast<double>(i));
    Row& row = rows.emplace_back(
        std::max(static_cast<Index>((centre - 6 * noise - lowest_state) / step), Index{0}));
    double total = 0;
    for (Index j = row.first; j < states; ++j) {
      double const jump = (lowest_state + step * static_cast<double>(j) - centre) / noise;
      if (jump > highest_state) break;
      total += row.chances.emplace_back(std::exp(-jump * jump / 2));
    }
    for (double& chance : row.chances) chance /= total;
  }
  return rows;
}

/// Carries a standard normal to one whose density is weighted, keeping their order.
class Transport {
 public:
  Transport() {
    for (int i = 0; i < cells; ++i) {
      // Each from its nearer tail, where the difference keeps its digits.
      double const near = std::min(std::fabs(edge(i)), std::fabs(edge(i + 1)));
      log_masses_.push_back(std::log(std::exp(log_normal_tail(near)) -
                                     std::exp(log_normal_tail(near + 1.0 / cells_a_unit))));
    }
  }

  void add_row(std::function<double(double)> const& log_weight,
               std::vector<GuidePiece>& table) const {
    std::vector<double> masses = log_masses_;
    for (int i = 0; i < cells; ++i) masses[i] += log_weight((edge(i) + edge(i + 1)) / 2);
    double const most = std::ranges::max(masses);
    for (double& mass : masses) mass = std::exp(std::max(mass - most, -200.0));
    std::vector<double> below(cells + 1);
    std::vector<double> above(cells + 1);
    std::inclusive_scan(masses.begin(), masses.end(), below.begin() + 1);
    std::inclusive_scan(masses.rbegin(), masses.rend(), above.rbegin() + 1);
    // Normal scores are linear in an edge where the weight is flat, so no tilt gives no change.
    auto const score = [&](int i) {
      return below[i] < above[i] ? -inverse_log_normal_tail(std::log(below[i] / above[0]))
                                 : inverse_log_normal_tail(std::log(above[i] / above[0]));
    };
    std::vector<double> knots;
    for (int piece = 0, i = 2; piece <= GuideScalars::pieces; ++piece) {
      double const normal = normal_at(piece);
      double const tail = above[0] * std::exp(log_normal_tail(normal));
      while (i < cells - 1 && above[i] > tail) ++i;
      double const low = score(i - 1);
      double const share = std::clamp((normal - low) / std::max(score(i) - low, 1e-12), 0.0, 1.0);
      knots.push_back(std::max(edge(i - 1) + share / cells_a_unit,
                               knots.empty() ? -infinity : knots.back() + 1e-3));
    }
    for (int piece = 0; piece < GuideScalars::pieces; ++piece) {
      double slope = (knots[piece + 1] - knots[piece]) * GuideScalars::pieces_a_unit;
      // A tail lighter than the normal's would leave the weights unbounded.
      if (piece == 0 || piece == GuideScalars::pieces - 1) slope = std::max(slope, 1.0);
      int const inner = std::max(piece, 1);
      table.push_back({.base = knots[inner] - slope * normal_at(inner),
                       .slope = slope,
                       .log_slope = std::log(slope)});
    }
  }

 private:
  static constexpr int cells_a_unit = 16;
  static constexpr int cells = static_cast<int>(highest_state - lowest_state) * cells_a_unit;

  static double edge(int i) { return lowest_state + static_cast<double>(i) / cells_a_unit; }
  static double normal_at(int knot) {
    return GuideScalars::lowest_normal + static_cast<double>(knot) / GuideScalars::pieces_a_unit;
  }

  std::vector<double> log_masses_;
};

}  // namespace

double Autoregression::sum_variance(double slots) const {
  return variance * (slots * (1 - memory * memory) - 2 * memory * (1 - std::pow(memory, slots))) /
         ((1 - memory) * (1 - memory));
}

TiltedChain::TiltedChain(Marginal const& marginal, Autoregression process, double theta, double cap,
                         double constant)
    : marginal_(&marginal),
      process_(process),
      theta_(theta),
      cap_(cap),
      constant_(constant),
      step_(std::min(0.2, 0.8 * std::sqrt(1 - process.memory * process.memory))) {
  constexpr int samples = 8;
  auto const states = static_cast<Index>((highest_state - lowest_state) / step_);
  std::vector<double> weights(states);
  for (Index i = 0; i < states; ++i) {
    for (int j = 0; j < samples; ++j) {
      double const state =
          lowest_state + step_ * (static_cast<double>(i) + (j + 0.5) / samples - 0.5);
      weights[i] += std::exp(log_weight(constant + std::sqrt(process.variance) * state)) / samples;
    }
  }
  auto const rows = transitions(process.memory, step_, states);
  std::vector<double> future(states, 1);
  std::vector<double> weighted(states);
  auto const middle = static_cast<Index>(-lowest_state / step_);
  for (int turn = 0; turn < 12 / (1 - process.memory); ++turn) {
    std::ranges::transform(future, weights, weighted.begin(), std::multiplies{});
    double const before = std::max(future[middle], 1e-150);
    for (Index i = 0; i < std::ssize(rows); ++i) {
      future[i] = std::transform_reduce(rows[i].chances.begin(), rows[i].chances.end(),
                                        weighted.begin() + rows[i].first, 1e-300);
    }
    std::fill(future.begin() + std::ssize(rows), future.end(), future[0]);
    double const most = std::ranges::max(future);
    // The middle state's growth settles sooner than that of the highest.
    double const growth = std::log(before > 1e-150 ? future[middle] / before : most);
    for (double& value : future) value = std::max(value / most, 1e-150);
    double const change = std::fabs(growth - std::exchange(log_growth_, growth));
    if (process.memory == 0 || change < 1e-5 * (1 - process.memory) * std::fabs(growth)) break;
  }
  log_growth_ += theta * marginal.mean();
  for (double const value : future) log_future_.push_back(std::log(value));
}

double TiltedChain::log_weight(double z) const {
  return std::clamp(theta_ * (std::min((*marginal_)(z), cap_) - marginal_->mean()),
                    -most_log_weight, most_log_weight);
}

double TiltedChain::log_future(double state) const {
  double const at = std::clamp((state - lowest_state) / step_, 0.0,
                               static_cast<double>(log_future_.size()) - 1.001);
  auto const i = static_cast<Index>(at);
  return std::lerp(log_future_[i], log_future_[i + 1], at - static_cast<double>(i));
}

GuideParams TiltedChain::guide() const {
  GuideParams guide;
  guide.memory = process_.memory;
  guide.deviation = std::sqrt(process_.variance);
  guide.noise = guide.deviation * std::sqrt(1 - guide.memory * guide.memory);
  guide.rows =
      static_cast<int>((highest_centre - GuideScalars::lowest_centre) * GuideScalars::rows_a_unit);
  Transport const transport;
  for (int row = 0; row < guide.rows; ++row) {
    double const centre =
        GuideScalars::lowest_centre + static_cast<double>(row) / GuideScalars::rows_a_unit;
    transport.add_row(
        [&](double normal) {
          double const z = centre + guide.noise * normal;
          return log_weight(z) + log_future((z - constant_) / guide.deviation);
        },
        guide.table);
  }
  transport.add_row([&](double state) { return log_future(state); }, guide.table);
  return guide;
}

}  // namespace raretail::copula
