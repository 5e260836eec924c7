// Spatial covariance of a window, and the shrinkage that makes it positive definite.
#pragma once

#include <span>
#include <vector>

#include "ambula/core/window.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// Estimates the covariance between channels in one band of a window. Each method returns
// [channel][channel], which is valid until the next call of any of them. Only the constructor
// allocates, and one thread at a time may use an object.
class CovarianceEstimator {
 public:
  // It uses every k-th sample, with the largest k that leaves at least `least_rate_hz`, or all
  // samples at a lower rate. In EEG's bands the others would cost time and add no information.
  explicit CovarianceEstimator(const WindowShape& shape, double least_rate_hz = 512);

  // Returns X' X / n, where X is the n samples used, [sample][channel], with each channel's mean
  // removed.
  const Matrix& sample(Window window, size_t band);
  // Returns sample() divided by its trace, or all zeros for a flat window.
  const Matrix& trace_normalised(Window window, size_t band);
  // Returns sample() after shrink(), which is positive definite even for a flat window. `shrinkage`
  // is from 0 to 1, and 0 means that oas_shrinkage() chooses it.
  const Matrix& shrunk(Window window, size_t band, double shrinkage);

  // These say which of a window's samples are used.
  size_t first_sample() const { return first_sample_; }
  size_t stride() const { return stride_; }
  size_t n_samples() const { return centred_.n_rows(); }

 private:
  size_t n_bands_;
  size_t stride_;
  size_t first_sample_;  // It is chosen so that the newest sample is among those used.
  std::vector<double> means_;
  Matrix centred_;
  Matrix covariance_;
};

// Returns the oracle approximating shrinkage (OAS; Chen et al. 2010, eq. 23) of a covariance C of p
// channels from n samples:
//   min(1, (tr(C^2) + tr(C)^2) / ((n + 1) (tr(C^2) - tr(C)^2 / p))).
// As in scikit-learn, the paper's terms in 2 / p are left out.
double oas_shrinkage(const Matrix& covariance, size_t n_samples);

// C becomes (1 - shrinkage) C + shrinkage (trace(C) / size) I.
void shrink(double shrinkage, Matrix& covariance);

// Returns CovarianceEstimator::shrunk() of every example, computed in parallel.
std::vector<Matrix> shrunk_covariances(std::span<const Example> examples, const WindowShape& shape,
                                       size_t band, double shrinkage);

}  // namespace ambula
