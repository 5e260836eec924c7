#include "ambula/stats/correlation.h"

#include <algorithm>
#include <cmath>

#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

// This floor on 1 - r^2 keeps t finite for a perfect correlation.
constexpr double kMinUnexplainedShare = 1e-30;

}  // namespace

OptionalTestResult pearson_test(std::span<const double> x, std::span<const double> y) {
  if (x.size() < 3 || !varies(x) || !varies(y)) return {};
  const double r = std::clamp(covariance(x, y) / std::sqrt(variance(x) * variance(y)), -1.0, 1.0);
  const double degrees = x.size() - 2.0;
  const double t = r * std::sqrt(degrees / std::max(1 - r * r, kMinUnexplainedShare));
  return TestResult{t, 2 * student_tail(std::abs(t), degrees), r, {degrees}};
}

OptionalTestResult spearman_test(std::span<const double> x, std::span<const double> y) {
  return pearson_test(ranks(x), ranks(y));
}

double slope(std::span<const double> x, std::span<const double> y) {
  return covariance(x, y) / variance(x);
}

}  // namespace ambula
