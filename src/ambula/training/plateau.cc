#include "ambula/training/plateau.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "ambula/core/error.h"
#include "ambula/stats/descriptive.h"
#include "ambula/training/constants.h"

namespace ambula {
namespace {

// A plateau has at least kMinPlateauPoints values, and none differs from the last by more than
// this.
constexpr double kMaxStep = 0.05;
constexpr size_t kMinPlateauPoints = 3;
// Tukey's fences lie this many interquartile ranges beyond the quartiles.
constexpr double kFenceIqrs = 1.5;
constexpr double kMinStartThreshold = 0.1;
constexpr double kMinStopThreshold = 0.05;

double mean_without_outliers(std::vector<double> values) {
  const double low = quantile(values, 0.25);
  const double high = quantile(values, 0.75);
  std::erase_if(values, [&](double value) {
    return value < low - kFenceIqrs * (high - low) || value > high + kFenceIqrs * (high - low);
  });
  return mean(values);
}

double mean_midpoint(std::span<const EvidenceCourse> courses,
                     std::vector<double> EvidenceCourse::* idle) {
  std::vector<double> values;
  for (const EvidenceCourse& course : courses) {
    if (!(course.*idle).empty() && !course.imagery.empty())
      values.push_back((plateau(course.*idle) + plateau(course.imagery)) / 2);
  }
  if (values.empty())
    fail(
        "The plateau method needs imagery with rest before and after it. Use "
        "control.threshold_method = \"rehearsal\".");
  return mean_without_outliers(values);
}

double mean_over(std::span<const EvidenceCourse> courses,
                 std::vector<double> EvidenceCourse::* period) {
  std::vector<double> values;
  for (const EvidenceCourse& course : courses)
    std::ranges::copy(course.*period, std::back_inserter(values));
  return mean(values);
}

}  // namespace

double plateau(std::span<const double> evidence) {
  std::optional<double> highest;
  for (size_t first = 0, end = 1; first < evidence.size(); first = end++) {
    while (end < evidence.size() && std::abs(evidence[end] - evidence[end - 1]) <= kMaxStep) ++end;
    if (end - first >= kMinPlateauPoints)
      highest = std::max(highest.value_or(0), mean(evidence.subspan(first, end - first)));
  }
  return highest.value_or(mean(evidence));
}

Thresholds plateau_thresholds(std::span<const EvidenceCourse> standing,
                              std::span<const EvidenceCourse> walking) {
  const double ceiling = mean_over(walking, &EvidenceCourse::imagery);
  // Where the two bounds on starting conflict, the higher wins.
  const double start =
      std::max({std::min(mean_midpoint(standing, &EvidenceCourse::idle_before), ceiling),
                mean_over(standing, &EvidenceCourse::idle_before), kMinStartThreshold});
  return {start, std::clamp(std::min(mean_midpoint(walking, &EvidenceCourse::idle_after), ceiling),
                            kMinStopThreshold, start - kMinThresholdGap)};
}

}  // namespace ambula
