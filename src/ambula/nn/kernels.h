// The hot loops, with Highway's run-time dispatch. tests/nn/kernels_test.cc has their plain twins.
// They fuse multiplies and adds where the processor can, so their last bits depend on it.
#pragma once

#include <cstddef>
#include <span>

namespace ambula::nn {

// out[t] = sum over j of kernel[j] * signal[t + j]. `signal` has out.size() + kernel.size() - 1
// values.
void correlate(std::span<const float> signal, std::span<const float> kernel, std::span<float> out);

// A matrix that need not be packed: element (i, j) is first[i * row_step + j * column_step].
struct Strided {
  const float* first = nullptr;
  size_t row_step = 0;
  size_t column_step = 1;
};

// `out` is packed, [n_rows][n_columns], and each element is a sum of `n_terms` products.
struct Product {
  float* out = nullptr;
  size_t n_rows = 0;
  size_t n_columns = 0;
  size_t n_terms = 0;
};

// out = a b. The columns of `b` must be adjacent.
void multiply(Strided a, Strided b, const Product& product);
// out = a b'. The columns of both must be adjacent.
void multiply_transposed(Strided a, Strided b, const Product& product);

float dot(std::span<const float> a, std::span<const float> b);
float sum(std::span<const float> values);

// x if it is above 0, else exp(x) - 1.
void elu(std::span<const float> in, std::span<float> out);

}  // namespace ambula::nn
