// The solver is truncated Newton (Nocedal and Wright 2006, algorithm 7.1). The Hessian is only ever
// multiplied by a vector, so time and memory grow with examples times features.
#include "ambula/classify/logistic.h"

#include <algorithm>
#include <cmath>
#include <numeric>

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
  Objective(const Matrix& features, const Labels& labels, double c)
      : features_(features),
        labels_(labels),
        c_(c),
        first_class_(labels.n_classes() == 2 ? 1 : 0),
        probabilities_(features.n_rows(), labels.n_classes()) {}

  Matrix zeros() const { return {labels_.n_classes() - first_class_, features_.n_columns() + 1}; }

  // Returns about how long the last gradient would be if no example's term cancelled another's.
  double gradient_scale() const { return gradient_scale_; }

  // This also sets the point at which hessian_times() evaluates the Hessian.
  Matrix gradient_at(const Matrix& parameters) {
    Matrix gradient = penalty_gradient(parameters);
    std::vector<double> errors(labels_.n_classes());
    gradient_scale_ = 0;
    for (size_t i = 0; i < features_.n_rows(); ++i) {
      score(parameters, i, probabilities_.row(i));
      softmax(probabilities_.row(i));
      std::ranges::copy(probabilities_.row(i), errors.begin());
      // Summing the other classes keeps the digits that 1 - p would lose.
      errors[labels_[i]] = 0;
      const double missed = std::accumulate(errors.begin(), errors.end(), 0.0);
      errors[labels_[i]] = -missed;
      add_example(errors, i, gradient);
      gradient_scale_ +=
          weight(i) * missed * std::sqrt(1 + dot(features_.row(i), features_.row(i)));
    }
    return gradient;
  }

  Matrix hessian_times(const Matrix& direction) const {
    Matrix product = penalty_gradient(direction);
    std::vector<double> changes(labels_.n_classes());
    for (size_t i = 0; i < features_.n_rows(); ++i) {
      score(direction, i, changes);
      const double mean = dot(probabilities_.row(i), changes);
      for (size_t k = 0; k < changes.size(); ++k) {
        changes[k] = probabilities_(i, k) * (changes[k] - mean);
      }
      add_example(changes, i, product);
    }
    return product;
  }

  LinearClassifier classifier(const Matrix& parameters) const {
    LinearClassifier result(labels_.n_classes(), features_.n_columns());
    for (size_t r = 0; r < parameters.n_rows(); ++r) {
      std::copy_n(parameters.row(r).begin(), features_.n_columns(),
                  result.weights.row(first_class_ + r).begin());
      result.biases[first_class_ + r] = parameters.row(r).back();
    }
    return result;
  }

 private:
  double weight(size_t example) const { return c_ * labels_.balanced_weight(example); }

  static Matrix penalty_gradient(Matrix parameters) {
    for (size_t r = 0; r < parameters.n_rows(); ++r) parameters.row(r).back() = 0;
    return parameters;
  }

  void score(const Matrix& parameters, size_t example, std::span<double> scores) const {
    scores[0] = 0;
    for (size_t r = 0; r < parameters.n_rows(); ++r) {
      scores[first_class_ + r] =
          dot(features_.row(example), parameters.row(r)) + parameters.row(r).back();
    }
  }

  void add_example(std::span<const double> by_class, size_t example, Matrix& sum) const {
    for (size_t r = 0; r < sum.n_rows(); ++r) {
      const double factor = weight(example) * by_class[first_class_ + r];
      add_scaled(factor, features_.row(example), sum.row(r).first(features_.n_columns()));
      sum.row(r).back() += factor;
    }
  }

  const Matrix& features_;
  const Labels& labels_;
  double c_;
  size_t first_class_;
  Matrix probabilities_;  // [example][class].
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
  Objective objective(features, labels, c);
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
