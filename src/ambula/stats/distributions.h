// Tail probabilities and quantiles, mostly from Boost.Math. Degrees of freedom must be positive.
#pragma once

#include <array>

namespace ambula {

// Each returns the upper tail P(X > x), of the standard normal, Student's t, Fisher's F and the
// chi-squared distribution. `degrees_above` belongs to F's numerator, and `degrees_below` to its
// denominator.
double normal_tail(double x);
double student_tail(double x, double degrees);
double fisher_tail(double x, double degrees_above, double degrees_below);
double chi_squared_tail(double x, double degrees);

// Returns the x with P(X <= x) = `probability` for a standard normal X. `probability` must lie
// strictly between 0 and 1.
double normal_quantile(double probability);
double student_quantile(double probability, double degrees);  // The same, for Student's t.

// Returns the probability of at least `n_hits` in `n_trials`, if each trial hits with the
// probability `chance`.
double binomial_tail(double n_hits, double n_trials, double chance);

// Returns the lower and upper end of the exact 95% confidence interval of a Poisson mean, given one
// observed count (Garwood 1936).
std::array<double, 2> poisson_interval(double count);

}  // namespace ambula
