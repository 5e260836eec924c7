#pragma once

#include "ambula/classify/labels.h"
#include "ambula/core/tensors.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// This is quadratic discriminant analysis with equal priors. With m_k the mean of class k and S_k
// its shrunk_class_covariance(), the probabilities are the softmax of
//   -(x - m_k)' S_k^-1 (x - m_k) / 2 - log(det(S_k)) / 2.
class Qda {
 public:
  Qda(size_t n_classes, size_t n_features);

  // `features` is [example][feature].
  void fit(const Matrix& features, const Labels& labels);
  // Writes one probability for each class, without allocating.
  void predict(std::span<const double> features, std::span<double> probabilities) const;

  // These use the arrays "whiteners", "centres" and "biases". load() throws an InputError if one is
  // missing, is not finite or has the wrong shape.
  void save(Tensors& tensors) const;
  void load(const Tensors& tensors);

 private:
  std::vector<Matrix> whiteners_;  // Each class has S_k^(-1/2).
  std::vector<Matrix> centres_;    // Each class has its whitened mean, as one row.
  std::vector<double> biases_;
};

}  // namespace ambula
