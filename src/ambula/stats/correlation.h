#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

// Each gives t, with the correlation as its effect size. They need three pairs.
Tested pearson_test(std::span<const double> x, std::span<const double> y);
Tested spearman_test(std::span<const double> x, std::span<const double> y);

// Of the least-squares line. `x` must vary.
double slope(std::span<const double> x, std::span<const double> y);

}  // namespace ambula
