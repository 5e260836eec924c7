// Common spatial patterns (Ramoser et al. 2000).
#pragma once

#include <span>

#include "ambula/linalg/matrix.h"

namespace ambula {

// [filter][channel]: solutions of A w = lambda (A + B) w with w' (A + B) w = 1, for the mean
// covariances A and B of two classes. They alternate between the ends: largest lambda, smallest,
// second largest. Directions without signal are left out, and filters beyond the rank are zero.
Matrix csp_filters(const Matrix& a, const Matrix& b, size_t n_filters);

// For each filter, the log of its share in the variance of all. For a trace-normalised covariance.
void log_variance_shares(const Matrix& filters, const Matrix& covariance, std::span<double> shares);

}  // namespace ambula
