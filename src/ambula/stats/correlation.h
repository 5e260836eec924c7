#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

// Each tests a correlation r by t = r sqrt((n - 2) / (1 - r^2)), and gives r as the effect size.
// Spearman's r is Pearson's r of the ranks. `x` and `y` must have one length. The result is empty
// with fewer than three pairs, or if either list is constant.
OptionalTestResult pearson_test(std::span<const double> x, std::span<const double> y);
OptionalTestResult spearman_test(std::span<const double> x, std::span<const double> y);

// Returns the slope of the least-squares line of y on x, cov(x, y) / var(x). `x` must vary.
double slope(std::span<const double> x, std::span<const double> y);

}  // namespace ambula
