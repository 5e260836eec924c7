// The networks' inner loops use SIMD through Highway's run-time dispatch. They fuse multiplies and
// adds where the processor can, so their last bits depend on it. None allocates or checks sizes.
// tests/nn/kernels_test.cc compares them with plain loops.
#pragma once

#include <cstddef>
#include <span>

namespace ambula::nn {

// Computes out[t] = sum over j of kernel[j] * signal[t + j]. `signal` must have out.size() +
// kernel.size() - 1 values.
void correlate(std::span<const float> signal, std::span<const float> kernel, std::span<float> out);

// This views a matrix that need not be contiguous. Element (i, j) is first[i * row_step + j *
// column_step].
struct Strided {
  const float* first = nullptr;
  size_t row_step = 0;
  size_t column_step = 1;
};

// This describes a product's result. `out` is contiguous, [n_rows][n_columns], and each element is
// a sum of `n_terms` products. It is overwritten, and must not overlap an input.
struct Product {
  float* out = nullptr;
  size_t n_rows = 0;
  size_t n_columns = 0;
  size_t n_terms = 0;
};

// Computes A B, for A [n_rows][n_terms] and B [n_terms][n_columns]. B's column_step must be 1.
void multiply(Strided a, Strided b, const Product& product);
// Computes A B', for A [n_rows][n_terms] and B [n_columns][n_terms]. The column_step of both must
// be 1.
void multiply_transposed(Strided a, Strided b, const Product& product);

float dot(std::span<const float> a, std::span<const float> b);
float sum(std::span<const float> values);
// Computes total[i] += term[i] over `total`.
void add(std::span<const float> term, std::span<float> total);

// Writes (in - mean) * gain, for `in` [row][column] with a mean and a gain for each column. `out`
// must not overlap it.
void scale_columns(std::span<const float> in, std::span<const float> means,
                   std::span<const float> gains, std::span<float> out);

// Writes x where x > 0, and otherwise exp(x) - 1. NaN stays NaN.
void elu(std::span<const float> in, std::span<float> out);
// Multiplies the gradient of elu()'s output `out` by its slope there, which is min(out + 1, 1).
void elu_backward(std::span<const float> out, std::span<const float> gradient,
                  std::span<float> result);

// Copies `in`, [n_rows][n_columns], into `out`, [n_columns][n_rows].
void transpose(std::span<const float> in, size_t n_columns, std::span<float> out);
// Does the same for rows that lie apart: out[j * out_row_step + i] becomes element (i, j) of `in`,
// whose column_step must be 1.
void transpose(Strided in, size_t n_rows, size_t n_columns, float* out, size_t out_row_step);

}  // namespace ambula::nn
