#pragma once

#include <span>
#include <vector>

#include "ambula/core/tensors.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// Turns scores into probabilities in place. If a score is not finite, all become NaN.
void softmax(std::span<double> scores);

// Probabilities are softmax(weights x + biases). Both LDA and logistic regression give one.
struct LinearClassifier {
  LinearClassifier(size_t n_classes, size_t n_features)
      : weights(n_classes, n_features), biases(n_classes) {}

  // Before the softmax.
  void score(std::span<const double> features, std::span<double> scores) const;
  void predict(std::span<const double> features, std::span<double> probabilities) const;

  // As the arrays "weights" and "biases". load() refuses another shape than the present one.
  void save(Tensors& tensors) const;
  void load(const Tensors& tensors);

  Matrix weights;  // [class][feature].
  std::vector<double> biases;
};

}  // namespace ambula
