// The affine-invariant Riemannian geometry of symmetric positive definite matrices, such as
// covariances [channel][channel] (Barachant et al. 2012). A reference matrix R is given as its
// whitener, a matrix W with W' R W = I.
#pragma once

#include <span>

#include "ambula/linalg/matrix.h"
#include "ambula/linalg/symmetric_eigen.h"

namespace ambula {

// Returns R^(-1/2), the symmetric whitener of R. It is not finite unless R is positive definite.
Matrix inverse_square_root(const Matrix& reference);

// Compares matrices C, [size][size], with a reference that is given as its whitener W. Input that
// is not finite gives NaN. Only the constructor allocates, and one thread at a time may use an
// object.
class RiemannGeometry {
 public:
  explicit RiemannGeometry(size_t size);

  // Returns the squared Riemannian distance, the sum of log(lambda)^2 over the eigenvalues lambda
  // of W' C W.
  double squared_distance(const Matrix& whitener, const Matrix& c);

  // Returns the matrix logarithm log(W' C W), which is valid until the next call.
  const Matrix& log_map(const Matrix& whitener, const Matrix& c);

  // Writes to_vector() of log_map(). Its Euclidean length is the Riemannian distance.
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

// Writes the upper triangle row by row, as tangent_vector_size() values. Those off the diagonal are
// multiplied by sqrt(2), so that the vector's length is the matrix's Frobenius norm.
void to_vector(const Matrix& symmetric, std::span<double> vector);
// This is the inverse of to_vector(). `symmetric` must have the right size already.
void from_vector(std::span<const double> vector, Matrix& symmetric);

// Returns the Riemannian (Karcher) mean of one or more matrices, which minimises the sum of squared
// distances to them. Gradient descent finds it, in parallel, to within the distance `tolerance`.
// Throws an InputError if that does not converge, as when they are nearly singular.
Matrix riemannian_mean(std::span<const Matrix> matrices, double tolerance = 1e-6);

}  // namespace ambula
