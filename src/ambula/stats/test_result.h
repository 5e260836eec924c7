#pragma once

#include <array>
#include <optional>
#include <vector>

namespace ambula {

struct TestResult {
  double statistic = 0;
  double p_value = 1;  // Two-sided, where a test has sides.
  double effect_size = 0;
  std::array<double, 2> degrees{};  // Of freedom. 0 where there are none.
};

// A test gives nothing if its values are too few, or do not vary.
using Tested = std::optional<TestResult>;

// [group][member], or [person][condition].
using Samples = std::vector<std::vector<double>>;

}  // namespace ambula
