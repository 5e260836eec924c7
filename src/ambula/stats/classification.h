// Scores of a classifier. Labels and predictions are class indices below `n_classes`, one for each
// example. Each function throws std::invalid_argument if the lengths of its lists do not match.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace ambula {

// Returns the mean recall of the classes present in `labels`, or 0 if there are no examples.
double balanced_accuracy(std::span<const size_t> labels, std::span<const size_t> predicted,
                         size_t n_classes);

// F1 is 2 TP / (2 TP + FP + FN). With two classes this returns that of class 1. With more it
// returns the mean over the classes that are labelled or predicted. It is 0 if there are none.
double f1_score(std::span<const size_t> labels, std::span<const size_t> predicted,
                size_t n_classes);

// Returns the area under the ROC curve, for `probabilities` [example][class]. With two classes it
// is that of class 1. With more it is the mean over the classes present, each against the rest.
// Ties count half, and NaN counts as 0. The result is 0.5 if fewer than two classes are present.
double roc_auc(std::span<const size_t> labels, std::span<const double> probabilities,
               size_t n_classes);

// Returns how often chance reaches the observed balanced accuracy, from 9999 shuffles of the labels
// within groups, such as folds. `groups` has each example's group. The observed order counts as one
// more shuffle (Phipson and Smyth 2010), so the result is never 0.
double permutation_p_value(std::span<const size_t> labels, std::span<const size_t> predicted,
                           std::span<const size_t> groups, size_t n_classes, uint64_t seed);

}  // namespace ambula
