// Tests of independent groups.
#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

// Welch's t, with Cohen's d.
Tested welch_t_test(std::span<const double> a, std::span<const double> b);

// Wilcoxon's rank-sum test as the U of `a`, with the rank-biserial correlation. As in SciPy, it is
// exact if a group has at most 8 members and nothing ties, and else corrected for ties and
// continuity.
Tested rank_sum_test(std::span<const double> a, std::span<const double> b);

// H, corrected for ties, with epsilon squared.
Tested kruskal_wallis_test(const Samples& groups);

// Of equal variances, with the largest over the smallest.
Tested bartlett_test(const Samples& groups);

// Of equal variances, in Koenker's form: n R^2 of the squared residuals on the groups. With R^2.
Tested breusch_pagan_test(const Samples& groups);

}  // namespace ambula
