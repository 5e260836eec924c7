#include "ambula/geometry/covariance.h"

#include <algorithm>

#include "ambula/core/index_ranges.h"
#include "ambula/linalg/product.h"

namespace ambula {
namespace {

// This is far below any amplifier's noise, but keeps the logarithm of a flat window's covariance
// finite.
constexpr double kMinVarianceUv2 = 1e-18;

// With less shrinkage, rounding would decide the smallest eigenvalues of rank-deficient data.
constexpr double kMinShrinkage = 1e-6;

// This keeps the conversion to an integer safe at any sampling rate.
constexpr double kMaxStride = 1e6;

}  // namespace

CovarianceEstimator::CovarianceEstimator(const WindowShape& shape, double least_rate_hz)
    : n_bands_(shape.n_bands),
      stride_(
          static_cast<size_t>(std::clamp(shape.sampling_rate_hz / least_rate_hz, 1.0, kMaxStride))),
      first_sample_((shape.n_samples - 1) % stride_),
      means_(shape.n_channels()),
      centred_((shape.n_samples - 1) / stride_ + 1, shape.n_channels()),
      covariance_(shape.n_channels(), shape.n_channels()) {}

const Matrix& CovarianceEstimator::sample(Window window, size_t band) {
  const size_t n_samples = centred_.n_rows();
  const size_t n_channels = centred_.n_columns();
  const auto frame = [&](size_t s) {
    return &window[((first_sample_ + s * stride_) * n_bands_ + band) * n_channels];
  };
  std::ranges::fill(means_, 0);
  for (size_t s = 0; s < n_samples; ++s) {
    for (size_t c = 0; c < n_channels; ++c) means_[c] += frame(s)[c];
  }
  for (double& mean : means_) mean /= n_samples;
  for (size_t s = 0; s < n_samples; ++s) {
    for (size_t c = 0; c < n_channels; ++c) centred_(s, c) = frame(s)[c] - means_[c];
  }
  symmetric_product(centred_, centred_, covariance_);
  scale(1.0 / n_samples, covariance_.values());
  return covariance_;
}

const Matrix& CovarianceEstimator::trace_normalised(Window window, size_t band) {
  const double power = trace(sample(window, band));
  scale(power < kMinVarianceUv2 ? 0 : 1 / power, covariance_.values());
  return covariance_;
}

const Matrix& CovarianceEstimator::shrunk(Window window, size_t band, double shrinkage) {
  sample(window, band);
  if (shrinkage == 0) shrinkage = oas_shrinkage(covariance_, centred_.n_rows());
  shrink(std::max(shrinkage, kMinShrinkage), covariance_);
  for (size_t c = 0; c < covariance_.n_rows(); ++c) covariance_(c, c) += kMinVarianceUv2;
  return covariance_;
}

double oas_shrinkage(const Matrix& covariance, size_t n_samples) {
  const double squared_trace = trace(covariance) * trace(covariance);
  const double trace_of_square = dot(covariance.values(), covariance.values());
  const double numerator = trace_of_square + squared_trace;
  const double denominator =
      (n_samples + 1.0) * (trace_of_square - squared_trace / covariance.n_rows());
  return numerator >= denominator ? 1 : numerator / denominator;
}

void shrink(double shrinkage, Matrix& covariance) {
  const double mean_variance = trace(covariance) / covariance.n_rows();
  scale(1 - shrinkage, covariance.values());
  for (size_t i = 0; i < covariance.n_rows(); ++i) covariance(i, i) += shrinkage * mean_variance;
}

std::vector<Matrix> shrunk_covariances(std::span<const Example> examples, const WindowShape& shape,
                                       size_t band, double shrinkage) {
  std::vector<Matrix> covariances(examples.size());
  for_each_range(examples.size(), [&](IndexRange range) {
    CovarianceEstimator estimator(shape);
    for (size_t i = range.begin; i < range.end; ++i) {
      covariances[i] = estimator.shrunk(examples[i].window, band, shrinkage);
    }
  });
  return covariances;
}

}  // namespace ambula
