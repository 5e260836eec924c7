// A linear classifier for tangent vectors that expects what EEG is like: a few sources change, and
// each is seen by electrodes that lie near each other.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/classify/labels.h"
#include "ambula/classify/linear_classifier.h"

namespace ambula {

struct PatternOptions {
  std::span<const std::string> channels;
  double c = 1;                   // The weight of one trial's loss, beside the penalty.
  const Matrix* prior = nullptr;  // Weights from other people or days.
  double prior_share = 0;         // From 0 to 1.
};

struct PatternFit {
  // Its scores are calibrated log probabilities, and are 0 at the mean of the classes' means.
  LinearClassifier classifier;
  Matrix held_out_scores;  // [example][class], each from a fit without its trial.
};

// `features` is [example][band][tangent vector], and `trials` is each example's.
PatternFit fit_patterns(const Matrix& features, const Labels& labels,
                        std::span<const size_t> trials, const PatternOptions& options);

}  // namespace ambula
