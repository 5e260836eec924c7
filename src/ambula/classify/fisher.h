// Fisher scores say how well each feature separates the classes. `features` is [example][feature],
// and each function returns one score for each feature.
#pragma once

#include <span>
#include <vector>

#include "ambula/core/window.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// Returns |m1 - m2| / sqrt(s1^2 + s2^2), averaged over all pairs of classes, where m and s are a
// class's mean and standard deviation. `classes` lists the rows of each class. The result is empty
// unless every class has at least two rows.
std::vector<double> fisher_scores(const Matrix& features,
                                  std::span<const std::vector<size_t>> classes);

// Returns the mean of each run's Fisher score, minus half the standard deviation between runs, so
// that a feature which stands out in one run alone ranks low. `examples` gives each row's label and
// run, and must not be empty. A single run counts as its two halves. Runs without two examples of
// every class are left out. If fewer than two runs remain, all examples are scored together, and if
// they are still too few every score is 0.
std::vector<double> stable_fisher_scores(const Matrix& features, std::span<const Example> examples,
                                         size_t n_classes);

}  // namespace ambula
