#pragma once

#include <span>
#include <vector>

namespace ambula {

// 0 without values.
double mean(std::span<const double> values);
// With n - 1 below the line; 0 for fewer than two values.
double variance(std::span<const double> values);

// Of two lists of one length, likewise.
double covariance(std::span<const double> a, std::span<const double> b);

// About the mean.
double sum_of_squares(std::span<const double> values);

// By more than rounding.
bool varies(std::span<const double> values);

std::vector<double> joined(const std::vector<std::vector<double>>& lists);

// Of rows of one length.
std::vector<std::vector<double>> columns_of(const std::vector<std::vector<double>>& rows);

// From 1. Ties share the mean of their ranks.
std::vector<double> ranks(std::span<const double> values);

// Interpolates linearly, as numpy.quantile does, for `q` from 0 to 1. Skips NaN; 0 without values.
double quantile(std::vector<double> values, double q);

}  // namespace ambula
