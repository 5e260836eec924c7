#include "ambula/geometry/blind_spots.h"

#include <cmath>

#include "ambula/geometry/riemann.h"
#include "ambula/linalg/product.h"

namespace ambula {
namespace {

// A direction that keeps less than this share of its length lies among the earlier ones.
constexpr double kLeastNewShare = 1e-6;

template <typename Visit>
void for_each_diagonal(size_t n_channels, std::span<double> vectors, const Visit& visit) {
  for (size_t at = 0; at < vectors.size();) {
    for (size_t row = 0; row < n_channels; at += n_channels - row, ++row) visit(vectors[at]);
  }
}

Matrix inverse(const Matrix& symmetric) {
  return SymmetricEigen(symmetric).apply([](double value) { return 1 / value; });
}

}  // namespace

void remove_common_gain(size_t n_channels, std::span<double> vectors) {
  double sum = 0;
  for_each_diagonal(n_channels, vectors, [&](double value) { sum += value; });
  const size_t n_bands = vectors.size() / tangent_vector_size(n_channels);
  const double mean = sum / (n_bands * n_channels);
  for_each_diagonal(n_channels, vectors, [&](double& value) { value -= mean; });
}

// With M = W^-2, the directions of channels c and d have the inner product 2 (M_cd M^-1_cd + I_cd)
// in each band.
BlindSpots::BlindSpots(std::span<const Matrix> whiteners)
    : whiteners_(whiteners.begin(), whiteners.end()) {
  const size_t n = whiteners[0].n_rows();
  Matrix gram(n, n);
  for (const Matrix& whitener : whiteners) {
    roots_.push_back(inverse(whitener));
    const Matrix mean = multiply(roots_.back(), roots_.back());
    const Matrix precision = multiply(whitener, whitener);
    for (size_t c = 0; c < n; ++c) {
      for (size_t d = 0; d < n; ++d) gram(c, d) += 2 * (mean(c, d) * precision(c, d) + (c == d));
    }
  }
  inverse_gram_ = inverse(gram);
}

void BlindSpots::remove_gains_from(std::span<double> vectors) const {
  const size_t n = inverse_gram_.n_rows();
  const size_t size = tangent_vector_size(n);
  Matrix tangent(n, n);
  Matrix product(n, n);
  std::vector<double> overlaps(n);
  for (size_t band = 0; band < roots_.size(); ++band) {
    from_vector(vectors.subspan(band * size, size), tangent);
    multiply(whiteners_[band], tangent, product);
    for (size_t c = 0; c < n; ++c) overlaps[c] += 2 * dot(product.row(c), roots_[band].row(c));
  }
  std::vector<double> part(size);
  for (size_t band = 0; band < roots_.size(); ++band) {
    Matrix scaled_root = roots_[band];
    for (size_t c = 0; c < n; ++c) scale(dot(inverse_gram_.row(c), overlaps), scaled_root.row(c));
    multiply(whiteners_[band], scaled_root, product);
    for (size_t i = 0; i < n; ++i) {
      for (size_t j = 0; j < n; ++j) tangent(i, j) = product(i, j) + product(j, i);
    }
    to_vector(tangent, part);
    add_scaled(-1, part, vectors.subspan(band * size, size));
  }
}

void BlindSpots::add(std::vector<double> direction) {
  const double whole = std::sqrt(dot(direction, direction));
  remove_from(direction);
  const double length = std::sqrt(dot(direction, direction));
  if (!(length > kLeastNewShare * whole)) return;
  scale(1 / length, direction);
  others_.push_back(std::move(direction));
}

void BlindSpots::remove_from(std::span<double> vectors) const {
  remove_gains_from(vectors);
  for (const std::vector<double>& other : others_) add_scaled(-dot(other, vectors), other, vectors);
}

}  // namespace ambula
