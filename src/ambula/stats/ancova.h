// Analysis of covariance with one covariate: outcome = group + slope * baseline + error.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace ambula {

struct Observation {
  size_t group = 0;
  double baseline = 0;
  double outcome = 0;
};

struct AdjustedDifference {
  double value = 0;
  double low = 0;
  double high = 0;
  double p_value = 1;  // It is two-sided, and not corrected.
};

// Returns the difference of `group` from `control` at equal baselines, with an interval that has
// this `confidence`. All groups share the slope and the error. If the baselines do not vary within
// the groups, they are left out. Returns nullopt if one of the two groups has fewer than two
// observations, or if nothing is left to estimate the error from.
std::optional<AdjustedDifference> adjusted_difference(std::span<const Observation> observations,
                                                      size_t group, size_t control,
                                                      double confidence = 0.95);

}  // namespace ambula
