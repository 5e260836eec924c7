// Whether differences within pairs centre on 0. All tests are two-sided.
#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

// Student's t, with Cohen's d_z. None unless the differences vary.
Tested paired_t_test(std::span<const double> differences);

// Wilcoxon's smaller sum of ranks, with the rank-biserial correlation. Zeros are dropped. Exact,
// with ties too, for up to 50 differences. None if all are zero.
Tested signed_rank_test(std::span<const double> differences);

}  // namespace ambula
