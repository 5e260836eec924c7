// Whether differences within pairs centre on 0. All tests are two-sided.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace ambula {

struct TestResult {
  double statistic = 0;
  double p_value = 1;
  double effect_size = 0;
};

// Student's t, with Cohen's d_z. None unless the differences vary.
std::optional<TestResult> paired_t_test(std::span<const double> differences);

// Wilcoxon's smaller sum of ranks, with the rank-biserial correlation. Zeros are dropped. Exact,
// with ties too, for up to 50 differences. None if all are zero.
std::optional<TestResult> signed_rank_test(std::span<const double> differences);

// Holm's (1979) correction for testing them all.
std::vector<double> holm_adjusted(std::span<const double> p_values);

}  // namespace ambula
