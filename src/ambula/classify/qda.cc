#include "ambula/classify/qda.h"

#include <algorithm>
#include <cmath>

#include "ambula/classify/lda.h"
#include "ambula/linalg/matrix_stack.h"
#include "ambula/linalg/symmetric_eigen.h"

namespace ambula {
namespace {

// Eigenvalues are raised to this share of the largest, and to this absolute floor, so that a
// singular covariance can be inverted.
constexpr double kMinEigenvalueShare = 1e-9;
constexpr double kMinEigenvalue = 1e-12;

}  // namespace

Qda::Qda(size_t n_classes, size_t n_features)
    : whiteners_(n_classes, Matrix(n_features, n_features)),
      centres_(n_classes, Matrix(1, n_features)),
      biases_(n_classes) {}

void Qda::fit(const Matrix& features, const Labels& labels) {
  for (size_t k = 0; k < biases_.size(); ++k) {
    Matrix mean(1, features.n_columns());
    for (const size_t i : labels.members(k))
      add_scaled(1.0 / labels.members(k).size(), features.row(i), mean.values());
    SymmetricEigen eigen(shrunk_class_covariance(features, labels.members(k), mean.values()));
    const double floor = std::max(kMinEigenvalueShare * eigen.values().back(), kMinEigenvalue);
    whiteners_[k] =
        eigen.apply([&](double value) { return 1 / std::sqrt(std::max(value, floor)); });
    centres_[k] = multiply(mean, whiteners_[k]);
    biases_[k] = 0;
    for (const double value : eigen.values()) biases_[k] -= std::log(std::max(value, floor)) / 2;
  }
}

void Qda::predict(std::span<const double> features, std::span<double> probabilities) const {
  for (size_t k = 0; k < biases_.size(); ++k) {
    probabilities[k] = biases_[k];
    for (size_t i = 0; i < features.size(); ++i)
      probabilities[k] -= std::pow(dot(whiteners_[k].row(i), features) - centres_[k](0, i), 2) / 2;
  }
  softmax(probabilities);
}

void Qda::save(Tensors& tensors) const {
  tensors.arrays["whiteners"] = stack(whiteners_);
  tensors.arrays["centres"] = stack(centres_);
  tensors.arrays["biases"] = {{biases_.size()}, biases_};
}

void Qda::load(const Tensors& tensors) {
  unstack(tensors, "whiteners", whiteners_);
  unstack(tensors, "centres", centres_);
  biases_ = tensors.values("biases", {biases_.size()});
}

}  // namespace ambula
