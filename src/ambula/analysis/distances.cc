#include "ambula/analysis/distances.h"

#include <fmt/core.h>

#include <cmath>

#include "ambula/geometry/covariance.h"
#include "ambula/geometry/riemann.h"

namespace ambula {
namespace {

// A common average reference leaves a covariance singular, so it is shrunk by this much.
constexpr double kShrinkage = 0.001;

// Each covariance is divided by its trace, so neither a gain nor the number of trials matters.
double squared_distance(Matrix a, Matrix b) {
  for (Matrix* covariance : {&a, &b}) {
    if (!(trace(*covariance) > 0)) return 0;
    scale(1 / trace(*covariance), covariance->values());
    shrink(kShrinkage, *covariance);
  }
  return RiemannGeometry(a.n_rows()).squared_distance(inverse_square_root(a), b);
}

Matrix class_covariance(const ClassRhythms& sums, size_t band) {
  return arithmetic_mean(sums.covariances[band]);
}

// Estimates what sampling noise in this class adds to a squared distance from it. The odd and the
// even trials each have twice the variance of the whole, so the squared distance between them is
// four times that amount.
double sampling_noise(const ClassRhythms& sums, size_t band) {
  return squared_distance(sums.covariances[band][0], sums.covariances[band][1]) / 4;
}

double band_mean(const Matrix& map, const Band& band) {
  double total = 0;
  for (size_t c = 0; c < map.n_rows(); ++c) total += band.mean(map.row(c));
  return total / map.n_rows();
}

template <typename Visit>
void for_each_pair(const Rhythms& rhythms, const Visit& visit) {
  const size_t n = rhythms.classes.size();
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < i; ++j)
      visit(rhythms.classes[i], rhythms.classes[j], 2.0 / (n * (n - 1)));
  }
}

}  // namespace

Matrix fisher_map(const Rhythms& rhythms) {
  Matrix map(rhythms.channels.size(), kTopHz);
  for_each_pair(rhythms, [&](const ClassRhythms& a, const ClassRhythms& b, double weight) {
    add_scaled(weight, fisher_map(a.during, b.during).values(), map.values());
  });
  return map;
}

Measures between_classes(const Rhythms& rhythms) {
  if (rhythms.classes.size() < 2 || rhythms.channels.empty()) return {};
  Measures measures;
  const Matrix map = fisher_map(rhythms);
  for (size_t band = 0; band < kMotorBands.size(); ++band) {
    const std::string name(kMotorBands[band].name);
    measures["fisher_" + name] = band_mean(map, kMotorBands[band]);
    for_each_pair(rhythms, [&](const ClassRhythms& a, const ClassRhythms& b, double weight) {
      const double squared = squared_distance(class_covariance(a, band), class_covariance(b, band));
      measures["riemann_" + name] += weight * std::sqrt(squared);
      measures[kSeparability] +=
          weight * (squared - sampling_noise(a, band) - sampling_noise(b, band));
    });
  }
  return measures;
}

Measures within_classes(const Rhythms& rhythms, const Rhythms& first) {
  if (rhythms.channels.empty()) return {};
  Measures measures;
  for (size_t k = 0; k < rhythms.classes.size(); ++k) {
    const ClassRhythms& now = rhythms.classes[k];
    const Matrix map = fisher_map(now.during, first.classes[k].during);
    for (size_t band = 0; band < kMotorBands.size(); ++band) {
      const std::string ending = fmt::format("_{}_{}", kMotorBands[band].name, now.name);
      measures["fisher" + ending] = band_mean(map, kMotorBands[band]);
      measures["riemann" + ending] = std::sqrt(
          squared_distance(class_covariance(now, band), class_covariance(first.classes[k], band)));
    }
  }
  return measures;
}

}  // namespace ambula
