#include "ambula/stats/ancova.h"

#include <cmath>
#include <map>

#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {

std::optional<AdjustedDifference> adjusted_difference(std::span<const Observation> observations,
                                                      size_t group, size_t control,
                                                      double confidence) {
  std::map<size_t, std::vector<double>> x;
  std::map<size_t, std::vector<double>> y;
  for (const Observation& one : observations) {
    x[one.group].push_back(one.baseline);
    y[one.group].push_back(one.outcome);
  }
  if (x[group].size() < 2 || x[control].size() < 2) return {};
  // These are the sums of squares and products within the groups.
  double sxx = 0;
  double sxy = 0;
  double syy = 0;
  bool has_covariate = false;
  for (const auto& [g, baselines] : x) {
    sxx += sum_of_squares(baselines);
    sxy += covariance(baselines, y[g]) * (baselines.size() - 1);
    syy += sum_of_squares(y[g]);
    has_covariate |= varies(baselines);
  }
  const double slope = has_covariate ? sxy / sxx : 0;
  const double degrees = observations.size() - x.size() - (has_covariate ? 1 : 0);
  const double residual = syy - slope * sxy;
  if (degrees < 1 || !(residual > 1e-12 * syy)) return {};

  const double apart = mean(x[group]) - mean(x[control]);
  const double value = mean(y[group]) - mean(y[control]) - slope * apart;
  const double leverage =
      1.0 / x[group].size() + 1.0 / x[control].size() + (has_covariate ? apart * apart / sxx : 0);
  const double error = std::sqrt(residual / degrees * leverage);
  const double half = student_quantile((1 + confidence) / 2, degrees) * error;
  return AdjustedDifference{value, value - half, value + half,
                            2 * student_tail(std::abs(value) / error, degrees)};
}

}  // namespace ambula
