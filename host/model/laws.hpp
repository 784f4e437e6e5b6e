// Makes laws, and works out what the host needs to know of them.
#pragma once

#include <string>
#include <vector>

#include "host/model/fields.hpp"
#include "kernels/random/law.hpp"

namespace raretail {

Law constant_law(double value);
Law exponential_law(double mean);
Law geometric_law(double mean);
Law erlang_law(double stages, double mean);
Law weibull_law(double shape, double mean);
Law lognormal_law(double sigma, double mean);
Law pareto_law(double shape, double minimum, double max = infinity);
Law zeta_law(double shape, double max = infinity);

/// Reads a table such as { law = "pareto", shape = 1.5, mean = 10 }.
Law read_law(Fields const& fields, Dimension dimension = Dimension::time);

/// The table that names a law and its mean.
Value law_table(char const* name, double mean);

std::string describe(Law const& law);

/// E[X; X > x], the part of the mean that lengths above x make up.
double mean_above(Law const& law, double x);

/// P(more than x is left of the period that covers a random time).
double residual_tail(Law const& law, double x);

/// Infinite for most laws.
double largest_of(Law const& law);

/// Whether one long draw is a likelier way to a large sum than many longish ones.
bool is_heavy(Law const& law);
/// Whether the tail falls more slowly than an exponential one, up to any cut.
bool has_long_tail(Law const& law);

struct Atom {
  double value;
  double mass;
};

/// A quadrature rule for E f(X), good to about 1e-10 if f is smooth between the `breaks`.
std::vector<Atom> quadrature(Law const& law, std::vector<double> const& breaks = {});

}  // namespace raretail
