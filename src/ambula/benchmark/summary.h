// Balanced accuracy over people, who are the unit of every test.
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
  double deviation = 0;
};

// Of two conditions that differ in one factor, on the people who have both.
struct Comparison {
  Condition condition;
  Condition baseline;
  size_t n_people = 0;
  double mean_difference = 0;
  std::optional<TestResult> t_test;
  std::optional<TestResult> signed_rank;
  double holm_p_value = 1;  // Of the signed-rank test, over all comparisons.
};

struct BenchmarkSummary {
  std::vector<ConditionSummary> conditions;
  std::vector<Comparison> comparisons;
};

// Each condition is compared, factor by factor, with the first one that differs in that alone.
BenchmarkSummary summarise(std::span<const BenchmarkRow> rows);

}  // namespace ambula
