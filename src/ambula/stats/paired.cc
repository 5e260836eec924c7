#include "ambula/stats/paired.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

constexpr size_t kMaxExactDifferences = 50;

// Returns the probability that the ranks which get a plus sign sum to at most `limit`. Ties give
// half ranks, so the table is indexed by twice the sum.
double exact_lower_tail(std::span<const double> rank_list, double limit) {
  std::vector<double> chance(static_cast<size_t>(2 * limit) + 1);
  chance[0] = 1;
  for (const double rank : rank_list) {
    const auto step = static_cast<size_t>(2 * rank);
    for (size_t total = chance.size(); total-- > 0;)
      chance[total] = (chance[total] + (total >= step ? chance[total - step] : 0)) / 2;
  }
  return std::accumulate(chance.begin(), chance.end(), 0.0);
}

}  // namespace

OptionalTestResult paired_t_test(std::span<const double> differences) {
  if (!varies(differences)) return {};
  const double d = mean(differences) / std::sqrt(variance(differences));
  const double t = d * std::sqrt(differences.size());
  const double degrees = differences.size() - 1.0;
  return TestResult{t, 2 * student_tail(std::abs(t), degrees), d, {degrees}};
}

OptionalTestResult signed_rank_test(std::span<const double> differences) {
  std::vector<double> kept(differences.begin(), differences.end());
  std::erase(kept, 0.0);
  if (kept.empty()) return {};
  std::vector<double> sizes = kept;
  for (double& size : sizes) size = std::abs(size);
  const std::vector<double> rank_list = ranks(sizes);
  double plus = 0;
  double minus = 0;
  double squares = 0;
  for (size_t i = 0; i < kept.size(); ++i) {
    (kept[i] > 0 ? plus : minus) += rank_list[i];
    squares += rank_list[i] * rank_list[i];
  }
  const double smaller = std::min(plus, minus);
  const double tail = kept.size() <= kMaxExactDifferences
                          ? exact_lower_tail(rank_list, smaller)
                          : normal_tail(std::abs(plus - minus) / std::sqrt(squares));
  return TestResult{smaller, std::min(1.0, 2 * tail), (plus - minus) / (plus + minus)};
}

}  // namespace ambula
