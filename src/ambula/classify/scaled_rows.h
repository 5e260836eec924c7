#pragma once

#include <span>

#include "ambula/classify/logistic.h"

namespace ambula {

// Stands for the matrix whose row i is (features.row(examples[i]) - centre) * gains, element by
// element. A copy would be as large as the features, and each fold would need its own.
struct ScaledRows {
  const Matrix& features;
  std::span<const size_t> examples;
  std::span<const double> centre;
  std::span<const double> gains;
};

// This is fit_logistic_regression() of that matrix.
LinearClassifier fit_logistic_regression(const ScaledRows& rows, const Labels& labels, double c,
                                         double tolerance);

}  // namespace ambula
