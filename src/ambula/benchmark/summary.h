// Summarises balanced accuracy over people. Each person is one observation in every test.
#pragma once

#include <optional>
#include <vector>

#include "ambula/benchmark/table.h"
#include "ambula/stats/paired.h"

namespace ambula {

struct ConditionSummary {
  Condition condition;
  size_t n_people = 0;
  double mean = 0;
  // This is the sample standard deviation over people, with n - 1 as the divisor.
  double deviation = 0;
};

// Compares two conditions that differ in one factor, on the people who have scores in both. Each
// person's difference is `condition` minus `baseline`.
struct Comparison {
  Condition condition;
  Condition baseline;
  size_t n_people = 0;
  double mean_difference = 0;
  std::optional<TestResult> t_test;
  std::optional<TestResult> signed_rank;
  // This is the signed-rank test's p-value, Holm-corrected over all comparisons.
  double holm_p_value = 1;
};

struct BenchmarkSummary {
  std::vector<ConditionSummary> conditions;
  std::vector<Comparison> comparisons;
};

// For each factor (decoder, channels, scheme, amount), a condition is compared with the first
// earlier one that differs in that factor alone. Rows without scores are ignored.
BenchmarkSummary summarise(std::span<const BenchmarkRow> rows);

}  // namespace ambula
