#pragma once

namespace ambula {

// Says how a decoder did on data that it was not fitted on. See docs/models.md.
struct Validation {
  // These three are computed over each fold's windows, and then averaged over the folds.
  double balanced_accuracy = 0;
  double auc = 0;
  double f1 = 0;
  // These two are computed over trials, since the windows of one trial are not independent. The
  // p-value is that of the test against chance.
  double trial_balanced_accuracy = 0;
  double p_value = 1;

  static constexpr double kSignificance = 0.05;
  bool above_chance() const { return p_value < kSignificance; }
};

}  // namespace ambula
