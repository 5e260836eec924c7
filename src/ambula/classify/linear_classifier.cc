#include "ambula/classify/linear_classifier.h"

#include <algorithm>
#include <cmath>

namespace ambula {

void softmax(std::span<double> scores) {
  const double highest = std::ranges::max(scores);
  double sum = 0;
  for (double& score : scores) {
    score = std::isfinite(score) ? std::exp(score - highest) : NAN;
    sum += score;
  }
  for (double& score : scores) score /= sum;
}

void LinearClassifier::score(std::span<const double> features, std::span<double> scores) const {
  for (size_t k = 0; k < biases.size(); ++k) scores[k] = dot(weights.row(k), features) + biases[k];
}

void LinearClassifier::predict(std::span<const double> features,
                               std::span<double> probabilities) const {
  score(features, probabilities);
  softmax(probabilities);
}

void LinearClassifier::save(Tensors& tensors) const {
  tensors.arrays["weights"] = {{weights.n_rows(), weights.n_columns()},
                               {weights.values().begin(), weights.values().end()}};
  tensors.arrays["biases"] = {{biases.size()}, biases};
}

void LinearClassifier::load(const Tensors& tensors) {
  std::ranges::copy(tensors.values("weights", {weights.n_rows(), weights.n_columns()}),
                    weights.values().begin());
  biases = tensors.values("biases", {biases.size()});
}

}  // namespace ambula
