#pragma once

#include "ambula/classify/labels.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// The factor on held-out scores [example][class] that gives their softmax the least log loss (Guo
// et al. 2017). Labels are softened by one trial in `n_trials`, after Platt (1999), so that it is
// finite where no trial was mistaken. It is above 0, so the classes keep their order.
double calibration_factor(const Matrix& scores, const Labels& labels, size_t n_trials);

}  // namespace ambula
