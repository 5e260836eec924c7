#pragma once

#include <span>
#include <vector>

namespace ambula {

// Returns 0 if there are no values.
double mean(std::span<const double> values);
// Returns the sample variance, which divides by n - 1, or 0 for fewer than two values.
double variance(std::span<const double> values);

// Returns the sample covariance of two lists of one length, or 0 for fewer than two pairs.
double covariance(std::span<const double> a, std::span<const double> b);

// Returns the sum of squared deviations from the mean.
double sum_of_squares(std::span<const double> values);

// Returns whether the values differ by more than rounding: their standard deviation must exceed
// 1e-12 of the size of their mean.
bool varies(std::span<const double> values);

// Concatenates the lists.
std::vector<double> joined(const std::vector<std::vector<double>>& lists);

// Transposes [row][column] into [column][row]. The rows must have one length.
std::vector<std::vector<double>> columns_of(const std::vector<std::vector<double>>& rows);

// Returns each value's rank, which is 1 for the smallest. Ties share the mean of their ranks.
std::vector<double> ranks(std::span<const double> values);

// Interpolates linearly, as numpy.quantile does. `q` is clamped to the range from 0 to 1. NaN
// values are skipped, and the result is 0 if no value is left.
double quantile(std::vector<double> values, double q);

}  // namespace ambula
