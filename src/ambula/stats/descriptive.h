#pragma once

#include <span>
#include <vector>

namespace ambula {

// 0 without values.
double mean(std::span<const double> values);
// With n - 1 below the line; 0 for fewer than two values.
double variance(std::span<const double> values);

// From 1. Ties share the mean of their ranks.
std::vector<double> ranks(std::span<const double> values);

// Interpolates linearly, as numpy.quantile does, for `q` from 0 to 1. Skips NaN; 0 without values.
double quantile(std::vector<double> values, double q);

}  // namespace ambula
