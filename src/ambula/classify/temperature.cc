#include "ambula/classify/temperature.h"

#include <cmath>
#include <vector>

#include "ambula/classify/linear_classifier.h"

namespace ambula {
namespace {

// The factor is sought among those that bring the scores' root mean square into this range.
constexpr double kMinScoreRms = 0.05;
constexpr int kMaxScoreRms = 50;
constexpr int kBisections = 30;

}  // namespace

double calibration_factor(const Matrix& scores, const Labels& labels, size_t n_trials) {
  const size_t n_classes = scores.n_columns();
  const double softening = n_classes / (n_trials + 2.0 * n_classes);
  const auto slope_of_loss = [&](double factor) {
    double slope = 0;
    std::vector<double> errors(n_classes);
    for (size_t i = 0; i < scores.n_rows(); ++i) {
      for (size_t k = 0; k < n_classes; ++k) errors[k] = factor * scores(i, k);
      softmax(errors);
      for (double& error : errors) error -= softening / n_classes;
      errors[labels[i]] -= 1 - softening;
      slope += labels.balanced_weight(i) * dot(errors, scores.row(i));
    }
    return slope;
  };
  const double size = std::sqrt(dot(scores.values(), scores.values()) / scores.values().size());
  if (!(size > 0)) return 1;
  double low = kMinScoreRms / size;
  double high = kMaxScoreRms / size;
  // The loss is convex, so bisection on the sign of its slope finds the minimum.
  for (int i = 0; i < kBisections; ++i) {
    const double middle = std::sqrt(low * high);
    (slope_of_loss(middle) > 0 ? high : low) = middle;
  }
  return low;
}

}  // namespace ambula
