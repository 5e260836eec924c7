#include "ambula/stats/estimates.h"

#include <cmath>

#include "ambula/stats/correlation.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"
#include "ambula/stats/groups.h"
#include "ambula/stats/paired.h"

namespace ambula {
namespace {

MeanEstimate with_interval(double value, double error_variance, const TestResult& test) {
  const double half = student_quantile(0.975, test.degrees[0]) * std::sqrt(error_variance);
  return {value, value - half, value + half, test};
}

}  // namespace

std::optional<MeanEstimate> estimate_mean(std::span<const double> values) {
  const OptionalTestResult test = paired_t_test(values);
  if (!test) return {};
  return with_interval(mean(values), variance(values) / values.size(), *test);
}

std::optional<MeanEstimate> estimate_difference(std::span<const double> a,
                                                std::span<const double> b) {
  const OptionalTestResult test = welch_t_test(a, b);
  if (!test) return {};
  return with_interval(mean(a) - mean(b), variance(a) / a.size() + variance(b) / b.size(), *test);
}

std::optional<MeanEstimate> estimate_slope(std::span<const double> x, std::span<const double> y) {
  const OptionalTestResult test = pearson_test(x, y);
  if (!test) return {};
  const double unexplained = 1 - test->effect_size * test->effect_size;
  return with_interval(slope(x, y), unexplained * variance(y) / variance(x) / test->degrees[0],
                       *test);
}

}  // namespace ambula
