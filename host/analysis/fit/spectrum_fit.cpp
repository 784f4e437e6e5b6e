#include "host/analysis/fit/spectrum_fit.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/regression.hpp"

namespace raretail {
namespace {

constexpr int rounds = 12;
constexpr double largest_step = 5;
/// Of the mean. Exact paths are hard to draw from a spectrum with deeper valleys.
constexpr double least_density = 1e-4;
/// Of the trace's own density. Otherwise what f makes of a strong cycle could stand in for all the
/// slow changes of level, which has the right spectrum and the wrong surges.
constexpr double least_share = 0.5;
/// What f does to a spectrum changes slowly with the frequency, so a long trace needs no more.
constexpr Index most_cells = Index{1} << 15;

/// The lowest ordinates, from which the spectrum's slope towards a frequency of 0 is taken.
constexpr Index low_ordinates = 128;
/// Slopes that stand for an H of 0.6, which is two standard errors above 0.5, and of 0.9.
constexpr double least_slope = 0.2;
constexpr double most_slope = 0.8;
/// In a band, the power law counts for as much as this many ordinates.
constexpr double prior_ordinates = 3;

/// A low band has few ordinates, and a chance dip there would rule out slow surges. This raises
/// each dip towards the power law of the low bands, and returns that law's slope.
double fill_dips(Power const& power, std::vector<double>& bands) {
  auto const& knots = power.knots();
  auto const count = static_cast<std::size_t>(
      std::ranges::upper_bound(knots, std::min(low_ordinates, knots.back() / 2)) - knots.begin());
  auto const log_knot = [&](std::size_t k) { return std::log(static_cast<double>(knots[k])); };
  Line line;
  double ordinates = 0;
  double middle = 0;
  for (std::size_t k = 0; k < count; ++k) {
    double const width = power.widths()[k];
    line.add(log_knot(k), std::log(std::max(bands[k], least_density)), width);
    ordinates += width;
    middle += (log_knot(k) - middle) * width / ordinates;
  }
  double const slope = std::clamp(-line.slope(), 0.0, most_slope);
  for (std::size_t k = 0; k < count; ++k) {
    double const law = std::exp(line.at(middle) - slope * (log_knot(k) - middle));
    double const weight = prior_ordinates / (prior_ordinates + power.widths()[k]);
    bands[k] = std::max(bands[k], std::lerp(bands[k], law, weight));
  }
  return slope;
}

/// Long memory does not end where the trace does, so its power law goes on for a decade.
void extend(Spectrum& spectrum, double slope) {
  constexpr double step = 3.2;
  for (int knot = 0; knot < 2 && slope > least_slope; ++knot) {
    spectrum.frequencies.insert(spectrum.frequencies.begin(), spectrum.frequencies[0] / step);
    spectrum.densities.insert(spectrum.densities.begin(),
                              spectrum.densities[0] * std::pow(step, slope));
  }
}

/// The spectrum of f(Z) from that of Z, by way of their autocorrelations.
std::vector<double> mapped(std::vector<double> spectrum, Marginal const& marginal) {
  Index const last = std::ssize(spectrum) - 1;
  Index const cells = std::min(last, most_cells);
  double const cells_each = static_cast<double>(cells) / static_cast<double>(last);
  auto const cell_of = [&](Index j) {
    return static_cast<std::size_t>(std::llrint(static_cast<double>(j) * cells_each));
  };
  std::vector<double> before(cells + 1);
  for (Index j = 0; j <= last; ++j) {
    // The two end cells also hold their mirror images.
    bool const mirrored = j > 0 && j < last && cell_of(j) % cells == 0;
    before[cell_of(j)] += mirrored ? 2 * spectrum[j] : spectrum[j];
  }
  auto lags = even_transform(before);
  double const variance = lags[0];
  for (double& lag : lags) lag = marginal.correlation(lag / variance);
  auto const after = even_transform(std::move(lags));
  for (Index j = 0; j <= last; ++j) spectrum[j] *= after[cell_of(j)] / before[cell_of(j)];
  return spectrum;
}

}  // namespace

Spectrum fit_spectrum(Power const& power, Marginal const& marginal, Stopwatch const& clock) {
  auto wanted = power.in_bands(power.ordinates());
  double const slope = fill_dips(power, wanted);
  Spectrum spectrum{.frequencies = {}, .densities = wanted};
  auto& densities = spectrum.densities;
  for (int round = 0;; ++round) {
    double mean = 0;
    for (std::size_t k = 0; k < densities.size(); ++k)
      mean += densities[k] * power.widths()[k] / static_cast<double>(power.knots().back());
    for (std::size_t k = 0; k < densities.size(); ++k)
      densities[k] = std::max({densities[k] / mean, least_share * wanted[k], least_density});
    if (round == rounds || clock.half_gone()) break;
    auto const found = power.in_bands(mapped(power.at_ordinates(densities), marginal));
    for (std::size_t k = 0; k < densities.size(); ++k) {
      if (found[k] > 0)
        densities[k] *= std::clamp(wanted[k] / found[k], 1 / largest_step, largest_step);
    }
  }
  for (Index const knot : power.knots())
    spectrum.frequencies.push_back(static_cast<double>(knot) / static_cast<double>(power.size()));
  extend(spectrum, slope);
  return spectrum;
}

Spectrum tilted(Spectrum spectrum, double shift) {
  // The spectrum of long memory is a power of the frequency, with the exponent 1 - 2H.
  for (std::size_t k = 0; k < spectrum.densities.size(); ++k)
    spectrum.densities[k] *= std::pow(2 * spectrum.frequencies[k], -2 * shift);
  return spectrum;
}

}  // namespace raretail
