#pragma once

#include "ambula/classify/labels.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// Temperature scaling (Guo et al. 2017) finds the factor f that gives softmax(f * scores) the least
// class-balanced log loss. `scores` is [example][class], and should be held out from the fit.
//
// The labels are smoothed, after Platt (1999): with K classes, a share K / (n_trials + 2 K) of each
// is spread evenly over all classes. That keeps f finite when no trial is misclassified. f is above
// 0, so the classes keep their order. It is 1 if all scores are 0.
double calibration_factor(const Matrix& scores, const Labels& labels, size_t n_trials);

}  // namespace ambula
