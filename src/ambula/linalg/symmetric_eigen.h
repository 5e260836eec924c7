#pragma once

#include <memory>
#include <span>
#include <vector>

#include "ambula/linalg/matrix.h"
#include "ambula/linalg/product.h"

namespace ambula {

// Computes the eigendecomposition S = V' diag(values) V of symmetric matrices [size][size]. Only
// the constructors allocate, and one thread at a time may use an object. If a matrix is not finite
// or the iteration does not converge, every eigenvalue is NaN.
class SymmetricEigen {
 public:
  explicit SymmetricEigen(size_t size);
  // Decomposes `symmetric` at once.
  explicit SymmetricEigen(const Matrix& symmetric);
  ~SymmetricEigen();

  void decompose(const Matrix& symmetric);
  // Finds the eigenvalues alone, which is quicker. vectors() and apply() are then invalid until the
  // next decompose().
  void find_values(const Matrix& symmetric);

  // The eigenvalues are in ascending order.
  std::span<const double> values() const { return values_; }
  // Row i of V is the eigenvector of values()[i], and has length 1.
  const Matrix& vectors() const { return vectors_; }

  // Returns the matrix function V' diag(function(values)) V. The result is valid until the next
  // apply() or decompose().
  template <typename Function>
  const Matrix& apply(Function function) {
    scaled_ = vectors_;
    for (size_t i = 0; i < values_.size(); ++i) scale(function(values_[i]), scaled_.row(i));
    symmetric_product(vectors_, scaled_, result_);
    return result_;
  }

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
  std::vector<double> values_;
  Matrix vectors_;
  Matrix scaled_;
  Matrix result_;
};

// Solves S x = b by the pseudo-inverse, which gives the shortest x that minimises |S x - b|. `s` is
// positive semi-definite, [n][n]. `right_sides` is [k][n] with one b in each row, and the result
// has the matching x in each row. Eigenvalues within rounding of 0 count as 0.
Matrix solve_semidefinite(const Matrix& s, const Matrix& right_sides);

}  // namespace ambula
