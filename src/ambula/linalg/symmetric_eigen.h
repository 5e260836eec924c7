#pragma once

#include <memory>
#include <span>
#include <vector>

#include "ambula/linalg/matrix.h"
#include "ambula/linalg/product.h"

namespace ambula {

// S = V' diag(values) V, for symmetric matrices of one size. Only the constructors allocate.
// A matrix that is not finite gives NaN values.
class SymmetricEigen {
 public:
  explicit SymmetricEigen(size_t size);
  // Decomposes `symmetric` at once.
  explicit SymmetricEigen(const Matrix& symmetric);
  ~SymmetricEigen();

  void decompose(const Matrix& symmetric);
  // Quicker, but leaves vectors() and apply() without meaning.
  void find_values(const Matrix& symmetric);

  std::span<const double> values() const { return values_; }  // Ascending.
  const Matrix& vectors() const { return vectors_; }          // One a row, of length 1.

  // The matrix function V' diag(function(values)) V, valid until the next call.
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

// The shortest x that minimises |S x - b|, for each row b of `right_sides` and a positive
// semi-definite S. One x a row.
Matrix solve_semidefinite(const Matrix& s, const Matrix& right_sides);

}  // namespace ambula
