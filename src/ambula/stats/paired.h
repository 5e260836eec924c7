// Tests of whether the differences within pairs centre on 0. Both are two-sided.
#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

// Student's t is d_z sqrt(n), where the effect size, Cohen's d_z, is the mean of the differences
// divided by their standard deviation. The result is empty unless the differences vary.
OptionalTestResult paired_t_test(std::span<const double> differences);

// Runs Wilcoxon's signed-rank test, without the differences that are 0. With W+ and W- the sums of
// the ranks of the positive and the negative ones, the statistic is min(W+, W-), and the effect
// size is the rank-biserial correlation (W+ - W-) / (W+ + W-). The p-value is exact for up to 50
// differences, even with ties, and is a normal approximation for more. The result is empty if all
// are 0.
OptionalTestResult signed_rank_test(std::span<const double> differences);

}  // namespace ambula
