#include "host/methods/copula/latent.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "host/methods/gaussian/paths.hpp"
#include "kernels/fft/even.hpp"
#include "kernels/fft/fft.hpp"
#include "raretail/error.hpp"

namespace raretail::copula {
namespace {

constexpr double tolerance = 1e-4;
constexpr Index most_hosking_slots = 16384;

/// Lags beyond the path's are free. A kink where they meet their mirror image would leak power
/// into every frequency with either sign, so they are eased to a constant.
void ease(std::vector<double>& lags, Index slots) {
  Index const free = std::ssize(lags) - 1 - slots;
  for (Index i = 1; i < free; ++i) {
    double const x = static_cast<double>(i) / static_cast<double>(free);
    double const eased = x - std::sin(2 * std::numbers::pi * x) / (2 * std::numbers::pi);
    lags[slots + i] = std::lerp(lags[slots + i], lags.back(), eased);
  }
}

bool is_close(std::vector<double> const& lags, std::vector<double> wanted) {
  wanted.resize(lags.size());
  return std::ranges::equal(sum_variances(lags), sum_variances(wanted),
                            [](double a, double b) { return std::fabs(a - b) <= tolerance * b; });
}

}  // namespace

std::optional<Circle> Circle::within(Copula const& source, Index slots, Index most) {
  for (Index half = fast_fft_size(slots); half <= most; half = fast_fft_size(3 * half / 2)) {
    auto lags = source.lags(half + 1);
    ease(lags, slots);
    Circle circle{.slots = slots, .eigenvalues = even_transform(lags)};
    if (std::ranges::min(circle.eigenvalues) >= 0) return circle;
    for (double& eigenvalue : circle.eigenvalues) eigenvalue = std::max(eigenvalue, 0.0);
    if (is_close(circle.lags(), lags)) return circle;
    if (!source.densities) continue;
    // Cut-off lags ripple below 0 at the foot of a sharp peak, where the spectrum itself cannot.
    circle.eigenvalues = source.densities(half);
    if (is_close(circle.lags(), std::move(lags))) return circle;
  }
  return {};
}

Circle Circle::of(Copula const& source, Index slots) {
  if (auto circle = within(source, slots, std::max<Index>(4 * slots, Index{1} << 22)))
    return std::move(*circle);
  throw InputError("the copula's spectrum", "it has peaks too sharp for paths to be drawn from it",
                   "Widen its peaks, or raise its lowest densities.");
}

Circle Circle::of_autoregression(double memory) const {
  std::vector<double> lags(eigenvalues.size());
  for (std::size_t k = 0; k < lags.size() && (k == 0 || lags[k - 1] > 1e-20); ++k)
    lags[k] = k == 0 ? 1 : memory * lags[k - 1];
  return {.slots = slots, .eigenvalues = even_transform(std::move(lags))};
}

std::vector<double> Circle::lags() const {
  auto lags = even_transform(eigenvalues);
  lags.resize(slots + 1);
  for (double& lag : lags) lag /= static_cast<double>(size());
  return lags;
}

PathParams Circle::paths(bool single_precision) const {
  PathParams params{.points = slots,
                    .amplitude = std::vector<double>(size()),
                    .single_precision = single_precision};
  for (Index k = 0; k <= size() / 2; ++k) {
    params.amplitude[k] = params.amplitude[(size() - k) % size()] =
        std::sqrt(eigenvalues[k] / static_cast<double>(size()));
  }
  return params;
}

Latent Latent::of(Circle const& circle, bool single_precision) {
  return {.paths = circle.paths(single_precision), .lags = circle.lags()};
}

Latent Latent::cheapest(Copula const& source, Index slots, bool single_precision) {
  if (slots > most_hosking_slots) return of(Circle::of(source, slots), single_precision);
  if (auto const circle = Circle::within(source, slots, 2 * slots + 16 + slots * slots / 400))
    return of(*circle, single_precision);
  auto lags = source.lags(slots + 1);
  lags[0] += 1e-10;  // more than the rounding in the others
  Latent latent{.paths = gaussian::hosking_paths(Covariance::tabled(lags, 0.5, 0), slots),
                .lags = std::move(lags)};
  latent.paths.single_precision = single_precision;
  return latent;
}

std::vector<double> sum_variances(std::vector<double> const& lags) {
  std::vector<double> variances = {0};
  variances.reserve(lags.size() + 1);
  long double step = -lags[0];
  long double sum = 0;
  for (double const lag : lags) {
    step += 2 * lag;
    sum += step;
    variances.push_back(std::max(static_cast<double>(sum), 0.0));
  }
  return variances;
}

}  // namespace raretail::copula
