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

// With a = W P e and b = W^-1 P e, the directions of channels c and d have the inner product
// 2 ((a_c . a_d) (b_c . b_d) + (a_c . b_d)^2) in each band.
BlindSpots::BlindSpots(std::span<const Matrix> whiteners, const Matrix& filters) {
  const auto by_channel = [&](const Matrix& symmetric) {
    return filters.n_rows() == 0 ? symmetric : multiply(transposed(filters), symmetric);
  };
  const size_t n = filters.n_rows() == 0 ? whiteners[0].n_rows() : filters.n_columns();
  Matrix gram(n, n);
  for (const Matrix& whitener : whiteners) {
    const Matrix& a = whitened_.emplace_back(by_channel(whitener));
    const Matrix& b = coloured_.emplace_back(by_channel(inverse(whitener)));
    const Matrix aa = multiply(a, transposed(a));
    const Matrix bb = multiply(b, transposed(b));
    const Matrix ab = multiply(a, transposed(b));
    for (size_t c = 0; c < n; ++c) {
      for (size_t d = 0; d < n; ++d) gram(c, d) += 2 * (aa(c, d) * bb(c, d) + ab(c, d) * ab(c, d));
    }
  }
  // A channel that no component uses has no direction.
  SymmetricEigen eigen(gram);
  const double least = kLeastNewShare * kLeastNewShare * eigen.values().back();
  inverse_gram_ = eigen.apply([&](double value) { return value > least ? 1 / value : 0; });
}

void BlindSpots::remove_gains_from(std::span<double> vectors) const {
  const size_t n_channels = inverse_gram_.n_rows();
  const size_t n = whitened_[0].n_columns();
  const size_t size = tangent_vector_size(n);
  Matrix tangent(n, n);
  Matrix rows(n_channels, n);
  std::vector<double> overlaps(n_channels);
  for (size_t band = 0; band < whitened_.size(); ++band) {
    from_vector(vectors.subspan(band * size, size), tangent);
    multiply(whitened_[band], tangent, rows);
    for (size_t c = 0; c < n_channels; ++c)
      overlaps[c] += 2 * dot(rows.row(c), coloured_[band].row(c));
  }
  std::vector<double> gains(n_channels);
  for (size_t c = 0; c < n_channels; ++c) gains[c] = dot(inverse_gram_.row(c), overlaps);
  Matrix product(n, n);
  std::vector<double> part(size);
  for (size_t band = 0; band < whitened_.size(); ++band) {
    rows = coloured_[band];
    for (size_t c = 0; c < n_channels; ++c) scale(gains[c], rows.row(c));
    multiply(transposed(whitened_[band]), rows, product);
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
