#pragma once

#include <vector>

namespace ambula {

// Interpolates linearly, as numpy.quantile does, for `q` from 0 to 1. Skips NaN; 0 without values.
double quantile(std::vector<double> values, double q);

}  // namespace ambula
