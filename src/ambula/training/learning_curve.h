// Estimates whether more calibration trials would improve the decoder. See docs/auto.md.
#pragma once

#include <string>

#include "ambula/dataset/dataset.h"

namespace ambula {

struct LearningEstimate {
  enum class Advice { kTooFew, kNoSignal, kHelping, kEnough };

  size_t n_trials = 0;  // This counts the trials of the class that has the fewest.
  double balanced_accuracy = 0;
  // This is the rise in AUC from half of the training trials to all of them.
  double measured_gain = 0;
  // This is the rise in accuracy that is predicted for twice as many trials.
  double expected_gain = 0;
  Advice advice = Advice::kTooFew;
};

// Predicts the gain in accuracy from doubling the trials, for a linear decoder that has `auc` after
// `n_trials` of all classes together. Classes whose true distance is D standard deviations seem d
// apart to a classifier trained on n trials (Raudys and Young 2004), where
//
//   d^2 = D^4 / (D^2 + c / n),   d = sqrt(2) Phi^-1(auc),   accuracy = Phi(d / 2).
//
// Phi is the standard normal distribution function, and c is an empirical constant.
double expected_gain_of_doubling(double auc, double n_trials);

// Cross-validates once or twice, and throws as cross_validate() does. Both gains stay 0 if the
// advice is kTooFew or kNoSignal.
LearningEstimate estimate_learning(const Dataset& data, const Progress& progress = ignore_progress);

// Returns the accuracy and the advice as sentences for the operator.
std::string describe(const LearningEstimate& estimate);

}  // namespace ambula
