// Whether more calibration would help.
#pragma once

#include <string>

#include "ambula/dataset/dataset.h"

namespace ambula {

struct LearningEstimate {
  enum class Advice { kTooFew, kNoSignal, kHelping, kEnough };

  size_t n_trials = 0;  // Of the class with the fewest.
  double balanced_accuracy = 0;
  double measured_gain = 0;  // In AUC, from half of the training trials to all of them.
  double expected_gain = 0;  // In accuracy, from twice as many.
  Advice advice = Advice::kTooFew;
};

// Of a linear decoder that has `auc` after `n_trials` of all classes together.
double expected_gain_of_doubling(double auc, double n_trials);

LearningEstimate estimate_learning(const Dataset& data, const Progress& progress = ignore_progress);

// A sentence or two for the operator.
std::string describe(const LearningEstimate& estimate);

}  // namespace ambula
