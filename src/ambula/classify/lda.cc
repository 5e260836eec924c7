#include "ambula/classify/lda.h"

#include <algorithm>
#include <cmath>

#include "ambula/geometry/covariance.h"
#include "ambula/linalg/symmetric_eigen.h"

namespace ambula {
namespace {

// A feature whose spread is this small beside its mean is constant but for rounding.
constexpr double kConstantTolerance = 1e-12;

// Returns the estimated squared error of the covariance of the centred rows, divided by its squared
// distance from the target, a multiple of the identity. The result is at most 1.
double ledoit_wolf_shrinkage(const Matrix& centred, const Matrix& covariance) {
  const double n = centred.n_rows();
  const double squared_norm = dot(covariance.values(), covariance.values());
  const double distance = squared_norm - std::pow(trace(covariance), 2) / covariance.n_rows();
  double fourth_moment = 0;
  for (size_t i = 0; i < centred.n_rows(); ++i) {
    fourth_moment += std::pow(dot(centred.row(i), centred.row(i)), 2) / n;
  }
  const double error = std::max(fourth_moment - squared_norm, 0.0) / n;
  return error >= distance ? 1 : error / distance;
}

}  // namespace

// Shrinks standardised features, so that the result does not depend on their units.
Matrix shrunk_class_covariance(const Matrix& features, std::span<const size_t> members,
                               std::span<const double> mean) {
  const size_t n_features = features.n_columns();
  Matrix standardised(members.size(), n_features);
  std::vector<double> spreads(n_features);
  for (size_t j = 0; j < n_features; ++j) {
    double sum = 0;
    for (const size_t member : members) sum += std::pow(features(member, j) - mean[j], 2);
    const double spread = std::sqrt(sum / members.size());
    const bool constant = spread <= kConstantTolerance * std::abs(mean[j]);
    spreads[j] = constant ? 1 : spread;
    for (size_t i = 0; i < members.size(); ++i) {
      standardised(i, j) = constant ? 0 : (features(members[i], j) - mean[j]) / spread;
    }
  }
  Matrix covariance(n_features, n_features);
  symmetric_product(standardised, standardised, covariance);
  scale(1.0 / members.size(), covariance.values());
  shrink(ledoit_wolf_shrinkage(standardised, covariance), covariance);
  for (size_t i = 0; i < n_features; ++i) {
    for (size_t j = 0; j < n_features; ++j) covariance(i, j) *= spreads[i] * spreads[j];
  }
  return covariance;
}

LinearClassifier fit_shrinkage_lda(const Matrix& features, const Labels& labels) {
  const size_t n_classes = labels.n_classes();
  Matrix means(n_classes, features.n_columns());
  std::vector<double> centre(features.n_columns());
  std::vector<Matrix> covariances(n_classes);
  for (size_t k = 0; k < n_classes; ++k) {
    for (const size_t i : labels.members(k)) add_scaled(1, features.row(i), means.row(k));
    scale(1.0 / labels.members(k).size(), means.row(k));
    covariances[k] = shrunk_class_covariance(features, labels.members(k), means.row(k));
    add_scaled(1.0 / n_classes, means.row(k), centre);
  }
  // Measuring from the centre drops a term that all classes share, and that could swamp the rest.
  for (size_t k = 0; k < n_classes; ++k) add_scaled(-1, centre, means.row(k));

  LinearClassifier classifier(n_classes, features.n_columns());
  classifier.weights = solve_semidefinite(arithmetic_mean(covariances), means);
  for (size_t k = 0; k < n_classes; ++k) {
    const std::span<const double> weights = classifier.weights.row(k);
    classifier.biases[k] = -dot(weights, means.row(k)) / 2 - dot(weights, centre);
  }
  return classifier;
}

}  // namespace ambula
