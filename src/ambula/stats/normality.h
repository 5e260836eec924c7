#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

// Tests normality by Shapiro and Wilk's W, with Royston's (1992) approximations of its weights and
// its p-value. The effect size is 1 - W. The result is empty for fewer than three values, or if
// they do not vary.
OptionalTestResult shapiro_wilk_test(std::span<const double> values);

}  // namespace ambula
