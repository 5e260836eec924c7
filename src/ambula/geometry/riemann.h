// The affine-invariant geometry of positive definite matrices (Barachant et al. 2012).
#pragma once

#include <span>

#include "ambula/linalg/matrix.h"
#include "ambula/linalg/symmetric_eigen.h"

namespace ambula {

// The whitener of a reference R: R^(-1/2).
Matrix inverse_square_root(const Matrix& reference);

// Measures a matrix C from a reference, given as its whitener W. Only the constructor allocates.
class RiemannGeometry {
 public:
  explicit RiemannGeometry(size_t size);

  // The sum of log(eigenvalue)^2 over W' C W.
  double squared_distance(const Matrix& whitener, const Matrix& c);

  // log(W' C W), valid until the next call.
  const Matrix& log_map(const Matrix& whitener, const Matrix& c);

  // to_vector() of log_map(). Its length is the distance.
  void tangent_vector(const Matrix& whitener, const Matrix& c, std::span<double> vector);

 private:
  const Matrix& whiten(const Matrix& whitener, const Matrix& c);
  double log_of(double eigenvalue) const;

  Matrix half_whitened_;
  Matrix whitened_;
  SymmetricEigen eigen_;
};

constexpr size_t tangent_vector_size(size_t matrix_size) {
  return matrix_size * (matrix_size + 1) / 2;
}

// The upper triangle by rows, times sqrt(2) off the diagonal, which keeps lengths.
void to_vector(const Matrix& symmetric, std::span<double> vector);
void from_vector(std::span<const double> vector, Matrix& symmetric);

// The matrix with the least sum of squared distances to one or more others, to within the distance
// `tolerance`. An InputError if they are too near to singular for that.
Matrix riemannian_mean(std::span<const Matrix> matrices, double tolerance = 1e-6);

}  // namespace ambula
