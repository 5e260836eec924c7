// Estimates of means and of their differences, each with its 95% confidence interval and the t test
// that belongs to it.
#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

struct MeanEstimate {
  double value = 0;
  double low = 0;
  double high = 0;
  TestResult test;
};

// Estimates the mean, as paired_t_test() tests it. The result is empty where that is.
std::optional<MeanEstimate> estimate_mean(std::span<const double> values);
// Estimates mean(a) - mean(b), as welch_t_test() tests it. The result is empty where that is.
std::optional<MeanEstimate> estimate_difference(std::span<const double> a,
                                                std::span<const double> b);
// Estimates the slope of the least-squares line, whose test is pearson_test().
std::optional<MeanEstimate> estimate_slope(std::span<const double> x, std::span<const double> y);

}  // namespace ambula
