#include "ambula/geometry/csp.h"

#include <algorithm>
#include <cmath>

#include "ambula/linalg/symmetric_eigen.h"

namespace ambula {
namespace {

// A direction with no more than this share of the largest variance holds no signal. Samples are
// floats, so the direction that a common average removes keeps some rounding noise, which whitening
// must not amplify.
constexpr double kRankTolerance = 1e-8;

// This floor keeps the logarithm finite for a flat window. A usual variance is about 0.5.
constexpr double kMinVariance = 1e-10;

// Returns the whitening matrix, [direction][channel], with a row for each direction with signal.
Matrix whitening_rows(const Matrix& covariance) {
  const SymmetricEigen eigen(covariance);
  const size_t size = covariance.n_rows();
  const double noise = kRankTolerance * eigen.values().back();
  const size_t rank = std::ranges::count_if(eigen.values(), [&](double v) { return v > noise; });
  Matrix rows(rank, size, eigen.vectors().values().last(rank * size));
  const std::span<const double> variances = eigen.values().last(rank);
  for (size_t i = 0; i < rank; ++i) scale(1 / std::sqrt(variances[i]), rows.row(i));
  return rows;
}

}  // namespace

Matrix csp_filters(const Matrix& a, const Matrix& b, size_t n_filters) {
  Matrix composite = a;
  add_scaled(1, b.values(), composite.values());
  const Matrix whitening = whitening_rows(composite);
  const size_t rank = whitening.n_rows();
  Matrix filters(n_filters, a.n_columns());
  if (rank == 0) return filters;

  const SymmetricEigen rotation(congruence(a, transposed(whitening)));
  const Matrix ascending = multiply(rotation.vectors(), whitening);
  for (size_t i = 0; i < std::min(n_filters, rank); ++i) {
    std::ranges::copy(ascending.row(i % 2 == 0 ? rank - 1 - i / 2 : i / 2), filters.row(i).begin());
  }
  return filters;
}

void log_variance_shares(const Matrix& filters, const Matrix& covariance,
                         std::span<double> shares) {
  double total = 0;
  for (size_t f = 0; f < filters.n_rows(); ++f) {
    double variance = 0;
    for (size_t c = 0; c < covariance.n_rows(); ++c) {
      variance += filters(f, c) * dot(covariance.row(c), filters.row(f));
    }
    shares[f] = std::max(variance, kMinVariance);
    total += shares[f];
  }
  for (double& share : shares) share = std::log(share / total);
}

}  // namespace ambula
