// Matrix products, where A' is the transpose of A. Every element is summed in index order, with no
// fused multiply-add, so the bits are the same on every processor. `result` must have the right
// size already and must not be an input. The functions that take it do not allocate.
#pragma once

#include "ambula/linalg/matrix.h"

namespace ambula {

// Computes A B, which is [m][n] for A [m][k] and B [k][n].
void multiply(const Matrix& a, const Matrix& b, Matrix& result);
Matrix multiply(const Matrix& a, const Matrix& b);

// Computes A' B, which is [n][n] for A and B [k][n]. The caller must know that it is symmetric, as
// the Gram matrix A' A is: only the upper triangle is computed, and then mirrored.
void symmetric_product(const Matrix& a, const Matrix& b, Matrix& result);

// Returns W' S W, which is [m][m] for a symmetric S [n][n] and W [n][m].
Matrix congruence(const Matrix& s, const Matrix& w);

// Computes v' S v for each row v of a matrix, with a symmetric S. Both are [size][size]. Only the
// constructor allocates.
class QuadraticForms {
 public:
  explicit QuadraticForms(size_t size);

  // The result is valid until the next call.
  std::span<const double> of(const Matrix& rows, const Matrix& symmetric);

 private:
  Matrix folded_;
  Matrix product_;
  std::vector<double> values_;
};

}  // namespace ambula
