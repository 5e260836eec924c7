#include "ambula/stats/groups.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/stats/anova.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

// The rank-sum test can be exact if the smaller group has at most this many members, as in SciPy.
constexpr size_t kMaxExactMembers = 8;

// Returns P(U <= limit), from the coefficients of the Gaussian binomial (m + n choose m).
double exact_lower_tail(size_t m, size_t n, size_t limit) {
  std::vector<double> ways(limit + 1);
  ways[0] = 1;
  double n_orders = 1;
  for (size_t i = 1; i <= m; ++i) {
    for (size_t u = limit + 1; u-- > n + i;) ways[u] -= ways[u - n - i];
    for (size_t u = i; u <= limit; ++u) ways[u] += ways[u - i];
    n_orders *= static_cast<double>(n + i) / i;
  }
  return std::accumulate(ways.begin(), ways.end(), 0.0) / n_orders;
}

}  // namespace

OptionalTestResult welch_t_test(std::span<const double> a, std::span<const double> b) {
  if (a.size() < 2 || b.size() < 2 || (!varies(a) && !varies(b))) return {};
  const double m = a.size();
  const double n = b.size();
  const double error_a = variance(a) / m;
  const double error_b = variance(b) / n;
  const double t = (mean(a) - mean(b)) / std::sqrt(error_a + error_b);
  const double degrees =
      std::pow(error_a + error_b, 2) / (error_a * error_a / (m - 1) + error_b * error_b / (n - 1));
  const double pooled = (sum_of_squares(a) + sum_of_squares(b)) / (m + n - 2);
  return TestResult{t,
                    2 * student_tail(std::abs(t), degrees),
                    (mean(a) - mean(b)) / std::sqrt(pooled),
                    {degrees}};
}

OptionalTestResult rank_sum_test(std::span<const double> a, std::span<const double> b) {
  std::vector<double> all(a.begin(), a.end());
  all.insert(all.end(), b.begin(), b.end());
  const std::vector<double> rank_list = ranks(all);
  if (a.empty() || b.empty() || !varies(rank_list)) return {};
  const double m = a.size();
  const double n = b.size();
  const double u =
      std::accumulate(rank_list.begin(), rank_list.begin() + a.size(), 0.0) - m * (m + 1) / 2;
  const double smaller = std::min(u, m * n - u);
  std::ranges::sort(all);
  const bool has_ties = std::ranges::adjacent_find(all) != all.end();
  const auto [fewer, more] = std::minmax({a.size(), b.size()});
  const double tail = fewer <= kMaxExactMembers && !has_ties
                          ? exact_lower_tail(fewer, more, static_cast<size_t>(smaller))
                          : normal_tail((m * n / 2 - smaller - 0.5) /
                                        std::sqrt(m * n / (m + n) * variance(rank_list)));
  return TestResult{u, std::min(1.0, 2 * tail), 2 * u / (m * n) - 1};
}

OptionalTestResult kruskal_wallis_test(const Samples& groups) {
  const std::vector<double> rank_list = ranks(joined(groups));
  if (groups.size() < 2 || std::ranges::any_of(groups, &std::vector<double>::empty) ||
      !varies(rank_list))
    return {};
  double between = 0;
  std::span<const double> left = rank_list;
  for (const std::vector<double>& group : groups) {
    between += group.size() * std::pow(mean(left.first(group.size())) - mean(rank_list), 2);
    left = left.subspan(group.size());
  }
  const double h = between / variance(rank_list);
  const double degrees = groups.size() - 1.0;
  return TestResult{h, chi_squared_tail(h, degrees), h / (rank_list.size() - 1), {degrees}};
}

OptionalTestResult bartlett_test(const Samples& groups) {
  if (groups.size() < 2 || !std::ranges::all_of(groups, varies)) return {};
  double total_degrees = 0;
  double squares = 0;
  double logs = 0;
  double inverses = 0;
  std::vector<double> variances;
  for (const std::vector<double>& group : groups) {
    const double degrees = group.size() - 1.0;
    variances.push_back(variance(group));
    total_degrees += degrees;
    squares += sum_of_squares(group);
    logs += degrees * std::log(variances.back());
    inverses += 1 / degrees;
  }
  const double degrees = groups.size() - 1.0;
  const double statistic = (total_degrees * std::log(squares / total_degrees) - logs) /
                           (1 + (inverses - 1 / total_degrees) / (3 * degrees));
  return TestResult{statistic,
                    chi_squared_tail(statistic, degrees),
                    std::ranges::max(variances) / std::ranges::min(variances),
                    {degrees}};
}

OptionalTestResult breusch_pagan_test(const Samples& groups) {
  Samples squares = groups;
  for (std::vector<double>& group : squares) {
    const double centre = mean(group);
    for (double& value : group) value = std::pow(value - centre, 2);
  }
  const OptionalTestResult fit = one_way_anova(squares);
  if (!fit) return {};
  const double statistic = joined(groups).size() * fit->effect_size;
  return TestResult{
      statistic, chi_squared_tail(statistic, fit->degrees[0]), fit->effect_size, {fit->degrees[0]}};
}

}  // namespace ambula
