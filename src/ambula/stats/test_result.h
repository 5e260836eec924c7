#pragma once

#include <array>
#include <optional>
#include <vector>

namespace ambula {

// Each test says what its statistic and its effect size are.
struct TestResult {
  double statistic = 0;
  double p_value = 1;  // It is two-sided, where a test has sides.
  double effect_size = 0;
  std::array<double, 2> degrees{};  // These are the degrees of freedom. Unused ones are 0.
};

// A test's result is empty if its values are too few, or do not vary.
using OptionalTestResult = std::optional<TestResult>;

// Values are indexed [group][member], or [person][condition] for repeated measures.
using Samples = std::vector<std::vector<double>>;

}  // namespace ambula
