#include "ambula/geometry/band_tangents.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"

namespace ambula {
namespace {

// Whitening multiplies the rounding of a covariance by up to the channels over the shrinkage.
constexpr double kLeastLaneShrinkage = 0.005;
// A flatter window needs the floor on the variance that CovarianceEstimator adds.
constexpr float kLeastLaneVarianceUv2 = 1e-10F;

// The cost of the mean curves by 1 or more, so the best step of gradient descent is under 1. It is
// shortened whenever the gradient keeps over this share of its length.
constexpr double kFirstMeanStep = 0.8;
constexpr double kLeastMeanProgress = 0.95;
constexpr int kMaxMeanSteps = 200;

// This is to_vector() of one lane, from the lower triangle.
void write_vector(const LaneMatrix& symmetric, size_t lane, std::span<double> vector) {
  const size_t n = symmetric.n_rows();
  const size_t row_step = LaneMatrix::padded(n);
  double* next = vector.data();
  for (size_t i = 0; i < n; ++i) {
    const LaneMatrix::Element* diagonal = &symmetric(i, i);
    *next++ = (*diagonal)[lane];
    for (size_t below = 1; below < n - i; ++below)
      *next++ = std::numbers::sqrt2 * diagonal[below * row_step][lane];
  }
}

// This is from_vector() into one lane, times `factor`.
void read_vector(std::span<const double> vector, double factor, size_t lane,
                 LaneMatrix& symmetric) {
  const double* next = vector.data();
  for (size_t i = 0; i < symmetric.n_rows(); ++i) {
    symmetric(i, i)[lane] = static_cast<float>(factor * *next++);
    for (size_t j = i + 1; j < symmetric.n_rows(); ++j)
      symmetric(i, j)[lane] = symmetric(j, i)[lane] =
          static_cast<float>(factor / std::numbers::sqrt2 * *next++);
  }
}

}  // namespace

BandTangents::BandTangents(const WindowShape& shape, double least_rate_hz, double shrinkage,
                           std::span<const Matrix> home_whiteners)
    : n_bands_(shape.n_bands),
      vector_size_(tangent_vector_size(shape.n_channels())),
      shrinkage_(shrinkage),
      estimator_(shape, least_rate_hz),
      position_(n_bands_ * vector_size_),
      is_reference_stale_(n_bands_),
      centred_(shape.n_channels(), estimator_.n_samples()),
      matrix_(shape.n_channels(), shape.n_channels()),
      half_whitened_(matrix_),
      functions_(shape.n_channels()) {
  for (const Matrix& whitener : home_whiteners) references_.emplace_back(whitener);
  while (shrinkage >= kLeastLaneShrinkage && groups_.size() * kMatrixLanes < n_bands_) {
    LaneMatrix home(shape.n_channels(), shape.n_channels());
    for (size_t lane = 0; lane < kMatrixLanes; ++lane) {
      const Matrix& whitener = home_whiteners[band_in(groups_.size(), lane)];
      for (size_t i = 0; i < home.n_rows(); ++i) {
        for (size_t j = 0; j < home.n_rows(); ++j)
          home(i, j)[lane] = static_cast<float>(whitener(j, i));
      }
    }
    groups_.push_back({home, home});
  }
}

size_t BandTangents::band_in(size_t group, size_t lane) const {
  return std::min(group * kMatrixLanes + lane, n_bands_ - 1);
}

void BandTangents::from_home(Window window, std::span<double> vectors) {
  project(window, /*is_from_home=*/true, vectors);
}

void BandTangents::from_here(Window window, std::span<double> vectors) {
  project(window, /*is_from_home=*/false, vectors);
}

void BandTangents::project(Window window, bool is_from_home, std::span<double> vectors) {
  std::bitset<kMatrixLanes> is_done;
  for (size_t band = 0; band < n_bands_; ++band) {
    const size_t group = band / kMatrixLanes;
    const size_t lane = band % kMatrixLanes;
    if (lane == 0 && !groups_.empty()) is_done = take_logarithms(window, group, is_from_home);
    const std::span<double> vector = vectors.subspan(band * vector_size_, vector_size_);
    if (is_done[lane]) {
      write_vector(matrix_, lane, vector);
    } else {
      project_plainly(window, band, is_from_home, vector);
    }
  }
}

// Leaves log(W' C W) in `matrix_`, and returns the lanes in which it holds.
std::bitset<kMatrixLanes> BandTangents::take_logarithms(Window window, size_t group,
                                                        bool is_from_home) {
  const size_t n_channels = matrix_.n_rows();
  LaneSamples samples{.sample_step = estimator_.stride() * n_bands_ * n_channels};
  for (size_t lane = 0; lane < kMatrixLanes; ++lane)
    samples.lanes[lane] =
        &window[(estimator_.first_sample() * n_bands_ + band_in(group, lane)) * n_channels];
  shrunk_covariance(samples, static_cast<float>(shrinkage_), centred_, matrix_);
  std::bitset<kMatrixLanes> has_signal;
  for (size_t lane = 0; lane < kMatrixLanes; ++lane)
    has_signal[lane] = matrix_(0, 0)[lane] > kLeastLaneVarianceUv2;
  const LaneMatrix& whitener = is_from_home ? groups_[group].home : groups_[group].here;
  multiply_by_transpose(whitener, matrix_, /*is_symmetric=*/false, half_whitened_);
  multiply_by_transpose(half_whitened_, whitener, /*is_symmetric=*/true, matrix_);
  return functions_.logarithm(matrix_) & has_signal;
}

void BandTangents::project_plainly(Window window, size_t band, bool is_from_home,
                                   std::span<double> vector) {
  const Matrix& covariance = estimator_.shrunk(window, band, shrinkage_);
  if (is_from_home) return references_[band].from_home(covariance, vector);
  if (is_reference_stale_[band])
    references_[band].move_to(std::span(position_).subspan(band * vector_size_, vector_size_));
  is_reference_stale_[band] = false;
  references_[band].from_here(covariance, vector);
}

void BandTangents::move_to(std::span<const double> vectors) {
  std::ranges::copy(vectors, position_.begin());
  is_reference_stale_.assign(n_bands_, true);
  for (size_t group = 0; group < groups_.size(); ++group) {
    matrix_.clear();  // A lane that failed may have left NaN in the padding.
    for (size_t lane = 0; lane < kMatrixLanes; ++lane)
      read_vector(vectors.subspan(band_in(group, lane) * vector_size_), -0.5, lane, matrix_);
    functions_.exponential(matrix_);
    multiply_by_transpose(matrix_, groups_[group].home, /*is_symmetric=*/false,
                          groups_[group].here);
  }
}

std::vector<Matrix> BandTangents::home_whiteners() const {
  return each(references_, &MovingReference::home_whitener);
}

std::vector<Matrix> mean_whiteners(std::span<const Window> windows, const WindowShape& shape,
                                   double least_rate_hz, double shrinkage, double tolerance) {
  CovarianceEstimator estimator(shape, least_rate_hz);
  std::vector<Matrix> whiteners;
  whiteners.reserve(shape.n_bands);
  for (size_t band = 0; band < shape.n_bands; ++band) {
    whiteners.push_back(inverse_square_root(arithmetic_mean(
        each(windows, [&](Window window) { return estimator.shrunk(window, band, shrinkage); }))));
  }
  const size_t size = tangent_vector_size(shape.n_channels());
  std::vector<double> vectors(shape.n_bands * size);
  std::vector<double> steps(shape.n_bands, kFirstMeanStep);
  std::vector<double> lengths(shape.n_bands, HUGE_VAL);
  Matrix direction(shape.n_channels(), shape.n_channels());
  for (int i = 0; i < kMaxMeanSteps && std::ranges::max(lengths) >= tolerance; ++i) {
    BandTangents tangents(shape, least_rate_hz, shrinkage, whiteners);
    std::vector<double> mean(vectors.size());
    for (const Window window : windows) {
      tangents.from_home(window, vectors);
      add_scaled(1.0 / windows.size(), vectors, mean);
    }
    for (size_t band = 0; band < shape.n_bands; ++band) {
      if (lengths[band] < tolerance) continue;
      from_vector(std::span(mean).subspan(band * size), direction);
      const double length = std::sqrt(dot(direction.values(), direction.values()));
      if (length > kLeastMeanProgress * std::exchange(lengths[band], length)) steps[band] *= 0.75;
      // The new mean M has the inverse W exp(-step S) W, for the mean tangent vector S.
      SymmetricEigen eigen(direction);
      const Matrix inverse =
          congruence(eigen.apply([&](double value) { return std::exp(-steps[band] * value); }),
                     whiteners[band]);
      whiteners[band] =
          SymmetricEigen(inverse).apply([](double value) { return std::sqrt(value); });
    }
  }
  if (!std::ranges::all_of(lengths, [&](double length) { return length < tolerance; }))
    fail("the covariances are too near to singular to have a mean; raise the decoder's shrinkage");
  return whiteners;
}

}  // namespace ambula
