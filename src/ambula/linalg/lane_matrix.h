// Eight small matrices of one size in single precision, held element by element, so that each
// fills one SIMD lane. The kernels here never branch on a lane's values.
//
// Their plain twins are multiply() and SymmetricEigen::apply(). Results are the same on every run,
// and on all processors with AVX2. Others may differ in the last bits, since they do not fuse
// multiplications and additions. Only the constructors allocate.
#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <cstddef>
#include <vector>

namespace ambula {

inline constexpr size_t kMatrixLanes = 8;

class LaneMatrix {
 public:
  struct alignas(kMatrixLanes * sizeof(float)) Element : std::array<float, kMatrixLanes> {};
  // Rows and columns are padded with zeros to a multiple of this, so that tiles need no edge case.
  static constexpr size_t kTile = 3;

  LaneMatrix(size_t n_rows, size_t n_columns)
      : n_rows_(n_rows),
        n_columns_(n_columns),
        elements_(padded(n_rows) * padded(n_columns), Element{}) {}

  static constexpr size_t padded(size_t n) { return (n + kTile - 1) / kTile * kTile; }

  size_t n_rows() const { return n_rows_; }
  size_t n_columns() const { return n_columns_; }
  void clear() { std::ranges::fill(elements_, Element{}); }
  Element& operator()(size_t i, size_t j) { return elements_[i * padded(n_columns_) + j]; }
  const Element& operator()(size_t i, size_t j) const {
    return elements_[i * padded(n_columns_) + j];
  }

 private:
  size_t n_rows_;
  size_t n_columns_;
  std::vector<Element> elements_;
};

// Computes A B', which is [m][n] for A [m][k] and B [n][k]. If the caller knows that the result
// `is_symmetric`, only half of it is computed. It must not be an input.
void multiply_by_transpose(const LaneMatrix& a, const LaneMatrix& b, bool is_symmetric,
                           LaneMatrix& result);

// Says where samples lie: lane l of channel c at sample s is lanes[l][s * sample_step + c].
struct LaneSamples {
  std::array<const float*, kMatrixLanes> lanes{};
  size_t sample_step = 0;
};

// Computes X X' / n of the n samples with each channel's mean removed, and shrinks it as shrink()
// does. `centred` is work space, [channel][sample], whose size says how many there are.
void shrunk_covariance(const LaneSamples& samples, float shrinkage, LaneMatrix& centred,
                       LaneMatrix& covariance);

// Computes functions of symmetric matrices [size][size], in place.
class LaneFunctions {
 public:
  // Below this share of the trace, rounding would change an eigenvalue by over a hundredth.
  static constexpr float kLeastEigenvalueShare = 1e-5F;

  explicit LaneFunctions(size_t size);

  // Writes the logarithm into the lower triangle, and returns the lanes for which it holds. Those
  // are the finite matrices whose eigenvalues all exceed that share of the trace.
  //
  // Householder reflections give S = Q T Q' with T tridiagonal. A quadrature of
  //   log x = integral over s from 0 to infinity of 1 / (1 + s) - 1 / (x + s)
  // then makes log T a sum of twelve inverses (T + s I)^-1, each of which costs only size^2. That
  // rule is within 1e-4 of the logarithm.
  std::bitset<kMatrixLanes> logarithm(LaneMatrix& symmetric);

  // Uses a Taylor series, with scaling and squaring (Moler and Van Loan 2003, method 3).
  void exponential(LaneMatrix& symmetric);

 private:
  LaneMatrix first_;
  LaneMatrix second_;
  LaneMatrix vectors_;
};

}  // namespace ambula
