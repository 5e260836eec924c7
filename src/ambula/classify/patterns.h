// The classifier of the `auto` decoder is linear in tangent vectors. It builds in two facts about
// EEG: only a few sources differ between classes, and each is seen by neighbouring electrodes.
// docs/auto.md describes the method.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "ambula/classify/labels.h"
#include "ambula/classify/linear_classifier.h"

namespace ambula {

struct PatternOptions {
  // These name the rows of the covariances, in order.
  std::span<const std::string> channels;
  double c = 1;  // This weighs one trial's loss against the penalty. Lower regularises more.
  // These are weights from other people or days, [class][feature], or null if there are none. They
  // are mixed with the new weights, after both are scaled to length 1.
  const Matrix* prior = nullptr;
  // This is the prior's share of the mix, from 0 to 1. At 1, no new weights are fitted. Leave it at
  // 0 without a prior.
  double prior_share = 0;
  // If set, it is applied to each class's weights before they are calibrated, on several threads.
  std::function<void(std::span<double>)> constrain;
};

struct PatternFit {
  // Its scores are calibrated logits, and are 0 at the mean of the classes' means.
  LinearClassifier classifier;
  // These are [example][class], each from a fit without that example's trial. A class's only trial
  // cannot be held out, and its scores are 0.
  Matrix held_out_scores;
};

// Fits a logistic regression that penalises pairs of nearby electrodes less, sharpens each band's
// weights towards their largest eigenvalues, and calibrates the scores on five folds of whole
// trials. `features` is [example][feature], where a row is the bands' tangent vectors side by side.
// `trials` gives each example's trial. The folds run in parallel. Throws an InputError if a
// regression does not converge.
PatternFit fit_patterns(const Matrix& features, const Labels& labels,
                        std::span<const size_t> trials, const PatternOptions& options);

}  // namespace ambula
