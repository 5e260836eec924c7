#include "ambula/stats/descriptive.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ambula {
namespace {

// A standard deviation under this share of the mean is only rounding.
constexpr double kRoundingShare = 1e-12;

}  // namespace

double mean(std::span<const double> values) {
  return values.empty() ? 0 : std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

double variance(std::span<const double> values) { return covariance(values, values); }

double covariance(std::span<const double> a, std::span<const double> b) {
  const double centre_a = mean(a);
  const double centre_b = mean(b);
  double total = 0;
  for (size_t i = 0; i < a.size(); ++i) total += (a[i] - centre_a) * (b[i] - centre_b);
  return a.size() < 2 ? 0 : total / (a.size() - 1);
}

double sum_of_squares(std::span<const double> values) {
  return variance(values) * (values.size() - 1.0);
}

bool varies(std::span<const double> values) {
  return std::sqrt(variance(values)) > kRoundingShare * std::abs(mean(values));
}

std::vector<double> joined(const std::vector<std::vector<double>>& lists) {
  std::vector<double> all;
  for (const std::vector<double>& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

std::vector<std::vector<double>> columns_of(const std::vector<std::vector<double>>& rows) {
  std::vector<std::vector<double>> columns(rows.empty() ? 0 : rows[0].size());
  for (const std::vector<double>& row : rows) {
    for (size_t j = 0; j < columns.size(); ++j) columns[j].push_back(row[j]);
  }
  return columns;
}

std::vector<double> ranks(std::span<const double> values) {
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  std::vector<double> result;
  result.reserve(values.size());
  for (const double value : values) {
    const auto equal = std::ranges::equal_range(sorted, value);
    result.push_back((equal.begin() - sorted.begin()) + (equal.size() + 1) / 2.0);
  }
  return result;
}

double quantile(std::vector<double> values, double q) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return 0;
  const double rank = (q > 0 ? std::min(q, 1.0) : 0) * (values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(values.begin(), below, values.end());
  const double fraction = rank - std::floor(rank);
  if (fraction == 0) return *below;
  return std::lerp(*below, *std::min_element(below + 1, values.end()), fraction);
}

}  // namespace ambula
