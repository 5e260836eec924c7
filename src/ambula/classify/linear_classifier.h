#pragma once

#include <span>
#include <vector>

#include "ambula/core/tensors.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// Turns scores into probabilities in place: p_k = exp(s_k) / sum_j exp(s_j). If a score is not
// finite, all become NaN.
void softmax(std::span<double> scores);

// The probabilities are softmax(weights x + biases) for features x. Both LDA and logistic
// regression give such a classifier.
struct LinearClassifier {
  LinearClassifier(size_t n_classes, size_t n_features)
      : weights(n_classes, n_features), biases(n_classes) {}

  // score() writes the logits, weights x + biases, and predict() writes their softmax. Each writes
  // one value for each class, and does not allocate.
  void score(std::span<const double> features, std::span<double> scores) const;
  void predict(std::span<const double> features, std::span<double> probabilities) const;

  // These use the arrays "weights" and "biases". load() throws an InputError if one is missing, is
  // not finite or has another shape than the present one.
  void save(Tensors& tensors) const;
  void load(const Tensors& tensors);

  Matrix weights;  // [class][feature].
  std::vector<double> biases;
};

}  // namespace ambula
