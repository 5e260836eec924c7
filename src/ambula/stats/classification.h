// Scores of a classifier. Labels and predictions are class indices, one for each example.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace ambula {

// The mean recall of the classes present in `labels`; 0 without examples.
double balanced_accuracy(std::span<const size_t> labels, std::span<const size_t> predicted,
                         size_t n_classes);

// Of class 1 if there are two classes, else the mean over the classes labelled or predicted.
double f1_score(std::span<const size_t> labels, std::span<const size_t> predicted,
                size_t n_classes);

// `probabilities` is [example][class]. Of class 1 if there are two classes, else the mean of each
// class present against the rest. Ties count half; 0.5 if fewer than two classes are present.
double roc_auc(std::span<const size_t> labels, std::span<const double> probabilities,
               size_t n_classes);

// How often chance reaches this balanced accuracy, from 9999 shuffles within groups (such as
// folds). The observed order counts as one more (Phipson and Smyth 2010), so this is never 0.
double permutation_p_value(std::span<const size_t> labels, std::span<const size_t> predicted,
                           std::span<const size_t> groups, size_t n_classes, uint64_t seed);

}  // namespace ambula
