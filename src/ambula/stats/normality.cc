// The coefficients in this file are those of Royston's (1992) approximation.
#include "ambula/stats/normality.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

// Returns factors[0] + factors[1] x + factors[2] x^2 + ...
double polynomial(std::initializer_list<double> factors, double x) {
  return std::accumulate(std::rbegin(factors), std::rend(factors), 0.0,
                         [x](double sum, double factor) { return sum * x + factor; });
}

// Returns W's weights for the upper half of n sorted values, from the largest value inwards. The
// lower half has the same weights, negated.
std::vector<double> upper_half_weights(size_t n) {
  if (n == 3) return {std::sqrt(0.5)};
  std::vector<double> scores(n / 2);
  double squares = 0;
  for (size_t i = 0; i < scores.size(); ++i) {
    scores[i] = -normal_quantile((i + 0.625) / (n + 0.25));
    squares += 2 * scores[i] * scores[i];
  }
  const double u = 1 / std::sqrt(n);
  std::vector<double> a{scores[0] / std::sqrt(squares) +
                        polynomial({0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056}, u)};
  if (n > 5)
    a.push_back(scores[1] / std::sqrt(squares) +
                polynomial({0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633}, u));
  double share_left = 1;
  for (size_t i = 0; i < a.size(); ++i) {
    squares -= 2 * scores[i] * scores[i];
    share_left -= 2 * a[i] * a[i];
  }
  while (a.size() < scores.size()) a.push_back(scores[a.size()] * std::sqrt(share_left / squares));
  return a;
}

double p_value_of(double w, double n) {
  if (w >= 1) return 1;
  if (n == 3) return std::max(0.0, 6 / std::numbers::pi * std::asin(std::sqrt(w)) - 2);
  const double y = std::log(1 - w);
  if (n > 11) {
    const double x = std::log(n);
    return normal_tail((y - polynomial({-1.5861, -0.31082, -0.083751, 0.0038915}, x)) /
                       std::exp(polynomial({-0.4803, -0.082676, 0.0030302}, x)));
  }
  const double gamma = 0.459 * n - 2.273;
  if (y >= gamma) return 0;
  return normal_tail(
      (-std::log(gamma - y) - polynomial({0.5440, -0.39978, 0.025054, -6.714e-4}, n)) /
      std::exp(polynomial({1.3822, -0.77857, 0.062767, -0.0020322}, n)));
}

}  // namespace

OptionalTestResult shapiro_wilk_test(std::span<const double> values) {
  const size_t n = values.size();
  if (n < 3 || !varies(values)) return {};
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  const std::vector<double> a = upper_half_weights(n);
  double sum = 0;
  for (size_t i = 0; i < a.size(); ++i) sum += a[i] * (sorted[n - 1 - i] - sorted[i]);
  const double w = std::min(1.0, sum * sum / sum_of_squares(values));
  return TestResult{w, p_value_of(w, n), 1 - w};
}

}  // namespace ambula
