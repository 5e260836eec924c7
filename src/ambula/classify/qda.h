#pragma once

#include "ambula/classify/labels.h"
#include "ambula/core/tensors.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// Quadratic discriminant analysis with equal priors, and each class's covariance shrunk as in LDA.
class Qda {
 public:
  Qda(size_t n_classes, size_t n_features);

  void fit(const Matrix& features, const Labels& labels);
  void predict(std::span<const double> features, std::span<double> probabilities) const;

  void save(Tensors& tensors) const;
  void load(const Tensors& tensors);

 private:
  std::vector<Matrix> whiteners_;  // Each class's covariance to the power -1/2.
  std::vector<Matrix> centres_;    // Its whitened mean, as a row.
  std::vector<double> biases_;
};

}  // namespace ambula
