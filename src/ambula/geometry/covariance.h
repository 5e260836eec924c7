// Spatial covariance of a window, and the shrinkage that makes it positive definite.
#pragma once

#include <span>
#include <vector>

#include "ambula/core/window.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// Only the constructor allocates.
class CovarianceEstimator {
 public:
  // Of a fast amplifier's samples, as few are taken as leave `least_rate_hz`: the rest add time
  // and, in EEG's bands, nothing else.
  explicit CovarianceEstimator(const WindowShape& shape, double least_rate_hz = 512);

  // Each gives [channel][channel], valid until the next call.

  // X' X / n_samples, with each channel's mean removed.
  const Matrix& sample(Window window, size_t band);
  // Divided by its trace. Zero for a flat window.
  const Matrix& trace_normalised(Window window, size_t band);
  // Positive definite for any window. A shrinkage of 0 asks for that of OAS.
  const Matrix& shrunk(Window window, size_t band, double shrinkage);

 private:
  size_t n_bands_;
  size_t stride_;
  size_t first_sample_;  // So that the newest is taken.
  std::vector<double> means_;
  Matrix centred_;
  Matrix covariance_;
};

// Oracle approximating shrinkage (Chen et al. 2010, eq. 23), in [0, 1]. As in scikit-learn, the
// terms in 2 / n_channels are left out.
double oas_shrinkage(const Matrix& covariance, size_t n_samples);

// C becomes (1 - shrinkage) C + shrinkage (trace(C) / size) I.
void shrink(double shrinkage, Matrix& covariance);

// CovarianceEstimator::shrunk() of every example.
std::vector<Matrix> shrunk_covariances(std::span<const Example> examples, const WindowShape& shape,
                                       size_t band, double shrinkage);

}  // namespace ambula
