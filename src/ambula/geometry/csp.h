// Common spatial patterns (Ramoser et al. 2000).
#pragma once

#include <span>

#include "ambula/linalg/matrix.h"

namespace ambula {

// Returns spatial filters, [filter][channel], for the mean covariances A and B of two classes. They
// solve A w = lambda (A + B) w with w' (A + B) w = 1. Their order alternates between the extremes:
// the largest lambda, the smallest, the second largest and so on. Directions without signal are
// left out, and filters beyond the rank of A + B are all zeros.
Matrix csp_filters(const Matrix& a, const Matrix& b, size_t n_filters);

// Writes the CSP feature log(v_f / sum(v)) of each filter w_f, where v_f = w_f' C w_f. The
// covariance C must be trace-normalised, since v has a fixed floor. It does not allocate.
void log_variance_shares(const Matrix& filters, const Matrix& covariance, std::span<double> shares);

}  // namespace ambula
