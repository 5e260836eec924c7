#include "ambula/dsp/ica.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/dsp/streaming_filter.h"
#include "ambula/linalg/symmetric_eigen.h"

namespace ambula {
namespace {

constexpr int kMaxIterations = 60;
// Iteration ends when the loss falls by less than this.
constexpr double kTolerance = 1e-4;
// Each block of the Hessian is shifted until its eigenvalues are at least this, so that the step
// goes downhill.
constexpr double kLeastCurvature = 0.1;
// Longer recordings are thinned to at most this many samples.
constexpr size_t kMaxSamples = 8000;
// A component that correlates more than this with an EOG reference is removed.
constexpr double kEyeCorrelation = 0.5;

// A direction with no more than this share of the largest variance gets no component.
constexpr double kRankTolerance = 1e-9;
// This constant stands in for the Hessian's terms for the scale of each source.
constexpr double kDiagonalCurvature = 1.5;
// The line search tries this many step lengths, each half of the last.
constexpr int kMaxHalvings = 8;
// The components are fitted in this band. At a low sampling rate, its upper edge is lowered to stay
// under Nyquist.
constexpr int kBandOrder = 2;
constexpr int kBandLowHz = 1;
constexpr double kBandHighHz = 30.0;
constexpr double kMaxEdgeShareOfRate = 0.4;

// Returns A B' / n for matrices of n columns, which is a covariance if the rows are centred.
Matrix mean_products(const Matrix& a, const Matrix& b) {
  Matrix products = multiply(a, transposed(b));
  scale(1.0 / a.n_columns(), products.values());
  return products;
}

// Returns the PCA whitening matrix, [direction][channel], with the strongest direction first.
Matrix whitening(const Matrix& samples) {
  const SymmetricEigen eigen(mean_products(samples, samples));
  const std::span<const double> values = eigen.values();
  const size_t rank = std::ranges::count_if(
      values, [&](double value) { return value > kRankTolerance * values.back(); });
  Matrix whitener(rank, values.size());
  for (size_t i = 0; i < rank; ++i)
    add_scaled(1 / std::sqrt(values[values.size() - 1 - i]),
               eigen.vectors().row(values.size() - 1 - i), whitener.row(i));
  return whitener;
}

// Returns the negative log-likelihood per sample of logistic sources Y = W X, up to a constant.
double loss(const Matrix& w, const Matrix& y) {
  double total = 0;
  for (const double value : y.values())
    total += std::abs(value) + 2 * std::log1p(std::exp(-std::abs(value)));
  const SymmetricEigen squares(multiply(w, transposed(w)));
  for (const double value : squares.values()) total -= y.n_columns() * std::log(value) / 2;
  return total / y.n_columns();
}

// Returns the quasi-Newton step -H^-1 G. G = E[tanh(y / 2) y'] - I is the relative gradient. H is
// the Hessian that independent sources would have, which falls into blocks of 2 by 2 (Ablin et al.
// 2018).
Matrix newton_direction(const Matrix& y) {
  const size_t n = y.n_rows();
  Matrix scores = y;
  for (double& value : scores.values()) value = 1 - 2 / (1 + std::exp(value));
  const Matrix gradient = mean_products(scores, y);
  std::vector<double> slopes(n);
  std::vector<double> powers(n);
  for (size_t i = 0; i < n; ++i) {
    slopes[i] = (1 - dot(scores.row(i), scores.row(i)) / y.n_columns()) / 2;
    powers[i] = dot(y.row(i), y.row(i)) / y.n_columns();
  }
  Matrix direction(n, n);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < n; ++j) {
      const double a = slopes[i] * powers[j];
      const double b = slopes[j] * powers[i];
      const double lift = std::max(kLeastCurvature - (a + b - std::hypot(a - b, 2.0)) / 2, 0.0);
      direction(i, j) =
          i == j ? (1 - gradient(i, i)) / kDiagonalCurvature
                 : (gradient(j, i) - (b + lift) * gradient(i, j)) / ((a + lift) * (b + lift) - 1);
    }
  }
  return direction;
}

}  // namespace

Matrix infomax(const Matrix& samples) {
  Matrix w = whitening(samples);
  if (w.n_rows() == 0) return w;
  Matrix y = multiply(w, samples);
  double lowest = loss(w, y);
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const Matrix change = multiply(newton_direction(y), w);
    const double before = lowest;
    for (int n_halvings = 0; n_halvings < kMaxHalvings && lowest == before; ++n_halvings) {
      Matrix tried = w;
      add_scaled(std::ldexp(1.0, -n_halvings), change.values(), tried.values());
      Matrix sources = multiply(tried, samples);
      if (const double value = loss(tried, sources); value < lowest) {
        lowest = value;
        w = std::move(tried);
        y = std::move(sources);
      }
    }
    if (before - lowest < kTolerance) break;
  }
  return w;
}

EyeProjection fit_eye_projection(std::span<const float> frames, size_t n_channels,
                                 size_t n_references, double sampling_rate_hz) {
  const size_t width = n_channels + n_references;
  const size_t n_frames = frames.size() / width;
  const size_t stride = n_frames / kMaxSamples + 1;
  Matrix eeg(n_channels, n_frames / stride);
  Matrix eog(n_references, eeg.n_columns());
  StreamingFilter band(
      butterworth(kBandOrder, kBandLowHz,
                  std::min(kBandHighHz, kMaxEdgeShareOfRate * sampling_rate_hz), sampling_rate_hz),
      width);
  std::vector<double> frame(width);
  for (size_t s = 0; s < eeg.n_columns() * stride; ++s) {
    std::copy_n(&frames[s * width], width, frame.begin());
    band.apply(frame);
    for (size_t c = 0; c < width; ++c)
      (c < n_channels ? eeg(c, s / stride) : eog(c - n_channels, s / stride)) = frame[c];
  }

  const Matrix unmixing = infomax(eeg);
  EyeProjection projection{Matrix(n_channels, n_channels)};
  for (size_t c = 0; c < n_channels; ++c) projection.matrix(c, c) = 1;
  if (unmixing.n_rows() == 0) return projection;
  const Matrix sources = multiply(unmixing, eeg);
  const Matrix mixing = solve_semidefinite(mean_products(sources, sources),
                                           mean_products(eeg, sources));  // [channel][component].
  for (size_t k = 0; k < sources.n_rows(); ++k) {
    const std::span<const double> source = sources.row(k);
    bool is_eye = false;
    for (size_t r = 0; r < n_references; ++r)
      is_eye |= std::abs(dot(source, eog.row(r))) >
                kEyeCorrelation * std::sqrt(dot(source, source) * dot(eog.row(r), eog.row(r)));
    if (!is_eye) continue;
    ++projection.n_components;
    for (size_t c = 0; c < n_channels; ++c)
      add_scaled(-mixing(c, k), unmixing.row(k), projection.matrix.row(c));
  }
  return projection;
}

}  // namespace ambula
