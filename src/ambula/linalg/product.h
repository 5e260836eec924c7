// Matrix products. Every element is summed in index order, with no fused multiply-add, so the bits
// are the same on every processor. `result` has the right size already and is not an input.
#pragma once

#include "ambula/linalg/matrix.h"

namespace ambula {

// A B.
void multiply(const Matrix& a, const Matrix& b, Matrix& result);
Matrix multiply(const Matrix& a, const Matrix& b);

// A' B, where that is known to be symmetric, as the Gram matrix A' A is. Computes the upper
// triangle and mirrors it.
void symmetric_product(const Matrix& a, const Matrix& b, Matrix& result);

// W' S W, for a symmetric S.
Matrix congruence(const Matrix& s, const Matrix& w);

}  // namespace ambula
