// The solver is truncated Newton (Nocedal and Wright 2006, algorithm 7.1). The Hessian is only ever
// multiplied by a vector, so time and memory grow with examples times features.
#include "ambula/classify/logistic.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/classify/scaled_rows.h"
#include "ambula/core/error.h"

namespace ambula {
namespace {

constexpr int kMaxNewtonSteps = 200;
constexpr int kMaxConjugateSteps = 500;
constexpr int kMaxHalvings = 40;

// A step is halved if the uphill slope at its end exceeds this share of the downhill slope at its
// start.
constexpr double kOvershootShare = 0.01;
// Conjugate gradients stop when the residual is this share of the gradient's length.
constexpr double kResidualShare = 0.1;

double inner(const Matrix& a, const Matrix& b) { return dot(a.values(), b.values()); }
double norm(const Matrix& a) { return std::sqrt(inner(a, a)); }

// This is the cost to minimise. Each row of the parameters holds one class's weights and then its
// bias. With two classes, the first always scores 0 and has no row.
class Objective {
 public:
  Objective(const ScaledRows& rows, const Labels& labels, double c)
      : rows_(rows),
        labels_(labels),
        c_(c),
        first_class_(labels.n_classes() == 2 ? 1 : 0),
        probabilities_(rows.examples.size(), labels.n_classes()) {
    std::vector<double> row(n_features());
    for (const size_t example : rows.examples) {
      const std::span<const double> given = rows.features.row(example);
      for (size_t j = 0; j < row.size(); ++j) row[j] = (given[j] - rows.centre[j]) * rows.gains[j];
      lengths_.push_back(std::sqrt(1 + dot(row, row)));
    }
  }

  Matrix zeros() const { return {labels_.n_classes() - first_class_, n_features() + 1}; }

  // Returns about how long the last gradient would be if no example's term cancelled another's.
  double gradient_scale() const { return gradient_scale_; }

  // This also sets the point at which hessian_times() evaluates the Hessian.
  Matrix gradient_at(const Matrix& parameters) {
    gradient_scale_ = 0;
    return sum_over_examples(parameters, [&](size_t i, std::span<double> errors) {
      softmax(errors);
      std::ranges::copy(errors, probabilities_.row(i).begin());
      // Summing the other classes keeps the digits that 1 - p would lose.
      errors[labels_[i]] = 0;
      const double missed = std::accumulate(errors.begin(), errors.end(), 0.0);
      errors[labels_[i]] = -missed;
      gradient_scale_ += weight(i) * missed * lengths_[i];
    });
  }

  Matrix hessian_times(const Matrix& direction) const {
    return sum_over_examples(direction, [&](size_t i, std::span<double> changes) {
      const double mean = dot(probabilities_.row(i), changes);
      for (size_t k = 0; k < changes.size(); ++k)
        changes[k] = probabilities_(i, k) * (changes[k] - mean);
    });
  }

  LinearClassifier classifier(const Matrix& parameters) const {
    LinearClassifier result(labels_.n_classes(), n_features());
    for (size_t r = 0; r < parameters.n_rows(); ++r) {
      std::copy_n(parameters.row(r).begin(), n_features(),
                  result.weights.row(first_class_ + r).begin());
      result.biases[first_class_ + r] = parameters.row(r).back();
    }
    return result;
  }

 private:
  size_t n_features() const { return rows_.features.n_columns(); }
  double weight(size_t example) const { return c_ * labels_.balanced_weight(example); }

  // Returns the parameters that give the same scores on the features as they are stored.
  Matrix for_stored_features(Matrix parameters) const {
    for (size_t r = 0; r < parameters.n_rows(); ++r) {
      const std::span<double> weights = parameters.row(r).first(n_features());
      std::ranges::transform(weights, rows_.gains, weights.begin(), std::multiplies());
      parameters.row(r).back() -= dot(weights, rows_.centre);
    }
    return parameters;
  }

  // Returns the penalty's gradient plus the weighted sum of the examples' rows. `to_factors` turns
  // an example's scores under `parameters` into its factor for each class.
  template <typename ToFactors>
  Matrix sum_over_examples(const Matrix& parameters, ToFactors to_factors) const {
    const Matrix scoring = for_stored_features(parameters);
    Matrix sum = zeros();
    std::vector<double> by_class(labels_.n_classes());
    for (size_t i = 0; i < rows_.examples.size(); ++i) {
      const std::span<const double> features = rows_.features.row(rows_.examples[i]);
      by_class[0] = 0;
      for (size_t r = 0; r < sum.n_rows(); ++r)
        by_class[first_class_ + r] = dot(features, scoring.row(r)) + scoring.row(r).back();
      to_factors(i, by_class);
      for (size_t r = 0; r < sum.n_rows(); ++r) {
        const double factor = weight(i) * by_class[first_class_ + r];
        add_scaled(factor, features, sum.row(r).first(n_features()));
        sum.row(r).back() += factor;
      }
    }
    for (size_t r = 0; r < sum.n_rows(); ++r) {
      for (size_t j = 0; j < n_features(); ++j)
        sum(r, j) =
            (sum(r, j) - sum.row(r).back() * rows_.centre[j]) * rows_.gains[j] + parameters(r, j);
    }
    return sum;
  }

  ScaledRows rows_;
  const Labels& labels_;
  double c_;
  size_t first_class_;
  Matrix probabilities_;         // [example][class].
  std::vector<double> lengths_;  // Each row's length includes the 1 that multiplies the bias.
  double gradient_scale_ = 0;
};

// Solves H step = -gradient by conjugate gradients, until the residual is under `tolerance`.
Matrix newton_step(const Objective& objective, const Matrix& gradient, double tolerance) {
  Matrix step = objective.zeros();
  Matrix residual = gradient;
  scale(-1, residual.values());
  Matrix direction = residual;
  double squared_residual = inner(residual, residual);
  for (int i = 0; i < kMaxConjugateSteps && std::sqrt(squared_residual) > tolerance; ++i) {
    const Matrix curved = objective.hessian_times(direction);
    const double curvature = inner(direction, curved);
    if (curvature <= 0) break;
    add_scaled(squared_residual / curvature, direction.values(), step.values());
    add_scaled(-squared_residual / curvature, curved.values(), residual.values());
    const double previous = std::exchange(squared_residual, inner(residual, residual));
    scale(squared_residual / previous, direction.values());
    add_scaled(1, residual.values(), direction.values());
  }
  return step;
}

// Moves `parameters` along `step`, halving it while it overshoots, and returns the gradient there.
// It compares slopes and not costs, since near the minimum the cost changes by less than its
// rounding (Hager and Zhang 2005).
Matrix line_search(Objective& objective, const Matrix& gradient, Matrix step, Matrix& parameters) {
  const Matrix start = parameters;
  for (int n_halvings = 0;; ++n_halvings) {
    parameters = start;
    add_scaled(1, step.values(), parameters.values());
    Matrix reached = objective.gradient_at(parameters);
    const bool overshot = inner(reached, step) > -kOvershootShare * inner(gradient, step);
    if (!overshot || n_halvings == kMaxHalvings) return reached;
    scale(0.5, step.values());
  }
}

}  // namespace

LinearClassifier fit_logistic_regression(const Matrix& features, const Labels& labels, double c,
                                         double tolerance) {
  std::vector<size_t> all(features.n_rows());
  std::iota(all.begin(), all.end(), 0);
  const std::vector<double> zeros(features.n_columns(), 0);
  const std::vector<double> ones(features.n_columns(), 1);
  return fit_logistic_regression(ScaledRows{features, all, zeros, ones}, labels, c, tolerance);
}

LinearClassifier fit_logistic_regression(const ScaledRows& rows, const Labels& labels, double c,
                                         double tolerance) {
  Objective objective(rows, labels, c);
  Matrix parameters = objective.zeros();
  Matrix gradient = objective.gradient_at(parameters);
  for (int n_steps = 0; n_steps < kMaxNewtonSteps; ++n_steps) {
    if (norm(gradient) <= tolerance * objective.gradient_scale())
      return objective.classifier(parameters);
    const Matrix step = newton_step(objective, gradient, kResidualShare * norm(gradient));
    gradient = line_search(objective, gradient, step, parameters);
  }
  fail("logistic regression did not converge with c = {}; lower the decoder's c", c);
}

}  // namespace ambula
