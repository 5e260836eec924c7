// Tests of independent groups. `groups` is [group][member]. A result is empty if the values are too
// few or do not vary.
#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

// Welch's t is (mean(a) - mean(b)) / sqrt(var(a) / m + var(b) / n), for groups of m and n values.
// The effect size is Cohen's d, with the pooled standard deviation. Each group needs two values.
OptionalTestResult welch_t_test(std::span<const double> a, std::span<const double> b);

// Runs Wilcoxon's rank-sum (Mann-Whitney) test. The statistic is the U of `a`, and the effect size
// is the rank-biserial correlation 2 U / (m n) - 1. As in SciPy, the p-value is exact if a group
// has at most 8 members and nothing ties. Otherwise it is the normal approximation, corrected for
// ties and continuity.
OptionalTestResult rank_sum_test(std::span<const double> a, std::span<const double> b);

// The statistic is H, corrected for ties. The effect size is epsilon squared, H / (n - 1) for n
// values in all.
OptionalTestResult kruskal_wallis_test(const Samples& groups);

// Tests whether the groups have equal variances. The effect size is the largest variance divided by
// the smallest. Every group must vary.
OptionalTestResult bartlett_test(const Samples& groups);

// Tests whether the groups have equal variances, in Koenker's form. The statistic is n R^2 from
// regressing the squared residuals on the groups, and the effect size is R^2.
OptionalTestResult breusch_pagan_test(const Samples& groups);

}  // namespace ambula
