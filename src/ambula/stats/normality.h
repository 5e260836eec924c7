#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

// Shapiro and Wilk's W by Royston's (1992) approximation, for three or more values. With 1 - W.
Tested shapiro_wilk_test(std::span<const double> values);

}  // namespace ambula
