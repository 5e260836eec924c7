#include "ambula/geometry/local_components.h"

#include <algorithm>
#include <cmath>

#include "ambula/geometry/riemann.h"
#include "ambula/linalg/symmetric_eigen.h"

namespace ambula {
namespace {

// Takes the longest row again and again, and removes its direction from all rows each time.
std::vector<size_t> pivots_of(Matrix rows) {
  std::vector<size_t> pivots;
  std::vector<double> squares(rows.n_rows());
  while (pivots.size() < rows.n_columns()) {
    for (size_t i = 0; i < squares.size(); ++i) squares[i] = dot(rows.row(i), rows.row(i));
    const size_t pivot = pivots.emplace_back(std::ranges::max_element(squares) - squares.begin());
    const std::vector<double> taken(rows.row(pivot).begin(), rows.row(pivot).end());
    for (size_t i = 0; i < squares.size(); ++i)
      add_scaled(-dot(rows.row(i), taken) / squares[pivot], taken, rows.row(i));
  }
  std::ranges::sort(pivots);
  return pivots;
}

}  // namespace

// With V the principal axes, [component][channel], and S the anchors' rows of V', the filters are
// (S S')^-1/2 S V.
LocalComponents local_components(const Matrix& covariance, size_t n_components) {
  const size_t n_channels = covariance.n_rows();
  const SymmetricEigen eigen(covariance);
  const Matrix axes(n_components, n_channels,
                    eigen.vectors().values().last(n_components * n_channels));
  const Matrix loadings = transposed(axes);
  std::vector<size_t> anchors = pivots_of(loadings);
  Matrix chosen(n_components, n_components);
  for (size_t k = 0; k < n_components; ++k)
    std::ranges::copy(loadings.row(anchors[k]), chosen.row(k).begin());
  const Matrix turn = multiply(inverse_square_root(multiply(chosen, transposed(chosen))), chosen);
  return {multiply(turn, axes), std::move(anchors)};
}

}  // namespace ambula
