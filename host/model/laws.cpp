#include "host/model/laws.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace raretail {
namespace {

using Kind = Law::Kind;

PowerLaw pareto(double shape, double minimum, double max) {
  PowerLaw law{.area = {.shape = shape, .end = max}, .start = minimum};
  law.total = law.area.from(minimum);
  return law;
}

PowerLaw zipf(double shape, double max) {
  PowerLaw law{.area = {.shape = shape, .end = max + 0.5}, .start = 1, .whole = true};
  law.total = law.sum_above(PowerLaw::head);
  for (int k = PowerLaw::head; k >= 0; --k) {
    law.head_tail[k] = law.total;
    if (k > 0 && k <= max) law.total += std::pow(k, -1 - shape);
  }
  for (double& tail : law.head_tail) tail /= law.total;
  return law;
}

Law power_law(PowerLaw const& plain, PowerLaw const& biased) {
  return {.kind = Kind::power,
          .mean = biased.total / plain.total,
          .shape = plain.area.shape,
          .exponent = 1 / plain.area.shape,
          .single_exponent = static_cast<float>(1 / plain.area.shape),
          .power = plain,
          .biased_power = biased};
}

double gamma_tail(double shape, double x) {
  return x > 1e4 ? 0 : boost::math::gamma_q(shape, x);
}

}  // namespace

Law constant_law(double value) {
  return {.kind = Kind::constant, .mean = value};
}

Law exponential_law(double mean) {
  return {.kind = Kind::exponential, .mean = mean, .scale = mean};
}

Law geometric_law(double mean) {
  return mean == 1
             ? constant_law(1)
             : Law{.kind = Kind::geometric, .mean = mean, .scale = -1 / std::log1p(-1 / mean)};
}

Law erlang_law(double stages, double mean) {
  return stages == 1
             ? exponential_law(mean)
             : Law{.kind = Kind::erlang, .mean = mean, .shape = stages, .scale = mean / stages};
}

Law weibull_law(double shape, double mean) {
  return shape == 1 ? exponential_law(mean)
                    : Law{.kind = Kind::weibull,
                          .mean = mean,
                          .shape = shape,
                          .scale = mean / std::tgamma(1 + 1 / shape),
                          .exponent = 1 / shape,
                          .single_exponent = static_cast<float>(1 / shape)};
}

Law lognormal_law(double sigma, double mean) {
  return {.kind = Kind::lognormal,
          .mean = mean,
          .shape = sigma,
          .scale = mean * std::exp(-sigma * sigma / 2)};
}

Law pareto_law(double shape, double minimum, double max) {
  return power_law(pareto(shape, minimum, max), pareto(shape - 1, minimum, max));
}

Law zeta_law(double shape, double max) {
  return power_law(zipf(shape, max), zipf(shape - 1, max));
}

Value law_table(char const* name, double mean) {
  Value law;
  law["law"].data = name;
  law["mean"].data = mean;
  return law;
}

std::string describe(Law const& law) {
  constexpr auto names = std::to_array(
      {"constant", "exponential", "geometric", "Weibull", "Erlang", "lognormal", "Pareto"});
  std::string text = law.power.whole ? "zeta" : names.at(static_cast<std::size_t>(law.kind));
  if (law.kind >= Kind::weibull) text += fmt::format(" {:.4g}", law.shape);
  if (law.power.area.end < infinity) text += fmt::format(" cut at {:g}", largest_of(law));
  return fmt::format("{} of mean {:.5g}", text, law.mean);
}

double mean_above(Law const& law, double x) {
  if (x <= 0) return law.mean;
  if (x == infinity) return 0;
  switch (law.kind) {
    case Kind::constant:
      return law.mean * law.tail(x);
    case Kind::exponential:
      return (x + law.mean) * law.tail(x);
    case Kind::geometric:
      return (std::floor(x) + law.mean) * law.tail(x);
    case Kind::weibull:
      return law.mean * gamma_tail(1 + 1 / law.shape, std::pow(x / law.scale, law.shape));
    case Kind::erlang:
      return law.mean * gamma_tail(law.shape + 1, x / law.scale);
    case Kind::lognormal:
      return law.mean * std::exp(log_normal_tail(std::log(x / law.scale) / law.shape - law.shape));
    case Kind::power:
      break;
  }
  return law.mean * law.biased_power.tail(x);
}

double residual_tail(Law const& law, double x) {
  return x == infinity ? 0 : std::max(mean_above(law, x) - x * law.tail(x), 0.0) / law.mean;
}

bool has_long_tail(Law const& law) {
  return law.kind == Law::Kind::power || is_heavy(law);
}

double largest_of(Law const& law) {
  if (law.kind == Law::Kind::constant) return law.mean;
  if (law.kind != Law::Kind::power) return infinity;
  return law.power.area.end - (law.power.whole ? 0.5 : 0);
}

bool is_heavy(Law const& law) {
  if (law.kind == Kind::power) return law.power.area.end > 100 * law.mean;
  return law.kind == Kind::lognormal || (law.kind == Kind::weibull && law.shape < 1);
}

std::vector<Atom> quadrature(Law const& law, std::vector<double> const& breaks) {
  // In the tail probability u, where every law's inverse is smooth but for the steps of a whole
  // one. Panels halve towards both ends.
  std::vector<double> cuts = {1};
  for (int i = 1; i <= 300; ++i) cuts.push_back(std::ldexp(1, -i));
  for (int i = 2; i <= 50; ++i) cuts.push_back(1 - std::ldexp(1, -i));
  for (double const x : breaks) cuts.push_back(law.tail(x));
  for (int k = 1; law.is_whole() && k <= 4096; ++k) cuts.push_back(law.tail(k));
  // In a panel any narrower, a node could round to 0, whose length is infinite.
  std::ranges::replace_if(cuts, [](double cut) { return cut < 1e-300; }, 0.0);
  std::ranges::sort(cuts);
  using Rule = boost::math::quadrature::gauss<double, 10>;
  std::vector<Atom> atoms;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    double const half = (cuts[i] - cuts[i - 1]) / 2;
    for (std::size_t node = 0; half > 0 && node < 2 * Rule::abscissa().size(); ++node) {
      double const offset = (node % 2 == 0 ? half : -half) * Rule::abscissa()[node / 2];
      Atom const atom{.value = law.inverse_tail(cuts[i - 1] + half + offset),
                      .mass = half * Rule::weights()[node / 2]};
      if (!atoms.empty() && atoms.back().value == atom.value) {
        atoms.back().mass += atom.mass;
      } else {
        atoms.push_back(atom);
      }
    }
  }
  return atoms;
}

}  // namespace raretail
