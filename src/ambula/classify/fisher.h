#pragma once

#include <span>
#include <vector>

#include "ambula/core/window.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// For each column of features [example][feature], |m1 - m2| / sqrt(s1^2 + s2^2), averaged over the
// pairs of classes, which are lists of rows. Empty unless every class has two.
std::vector<double> fisher_scores(const Matrix& features,
                                  std::span<const std::vector<size_t>> classes);

// The mean over runs, less half the deviation between them, so that a feature which stands out in
// one run alone ranks low. A single run counts as its two halves.
std::vector<double> stable_fisher_scores(const Matrix& features, std::span<const Example> examples,
                                         size_t n_classes);

}  // namespace ambula
