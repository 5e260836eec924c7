#pragma once

namespace ambula {

// How a decoder did on data that it was not fitted on.
struct Validation {
  // Over windows, and then the mean over folds.
  double balanced_accuracy = 0;
  double auc = 0;
  double f1 = 0;
  // Over trials, since the windows of one trial are not independent.
  double trial_balanced_accuracy = 0;
  double p_value = 1;

  static constexpr double kSignificance = 0.05;
  bool above_chance() const { return p_value < kSignificance; }
};

}  // namespace ambula
