// Tail probabilities, from Boost.Math.
#pragma once

#include <array>

namespace ambula {

// Each is P(X > x).
double normal_tail(double x);
double student_tail(double x, double degrees);
double fisher_tail(double x, double degrees_above, double degrees_below);

double chi_squared_tail(double x, double degrees);

double normal_quantile(double probability);

// P(at least `n_hits` in `n_trials`).
double binomial_tail(double n_hits, double n_trials, double chance);

// The exact 95% interval of a Poisson mean (Garwood 1936).
std::array<double, 2> poisson_interval(double count);

}  // namespace ambula
