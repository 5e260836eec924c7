// The hot loops, with Highway's run-time dispatch. tests/nn/kernels_test.cc has their plain twins.
// They fuse multiplies and adds where the processor can, so their last bits depend on it.
#pragma once

#include <cstddef>
#include <span>

namespace ambula::nn {

// out[t] = sum over j of kernel[j] * signal[t + j]. `signal` has out.size() + kernel.size() - 1
// values.
void correlate(std::span<const float> signal, std::span<const float> kernel, std::span<float> out);

// out[t] = sum over i of weights[i * weight_step] * rows[i * out.size() + t].
void combine_rows(std::span<const float> rows, const float* weights, size_t weight_step,
                  std::span<float> out);

float dot(std::span<const float> a, std::span<const float> b);
float sum(std::span<const float> values);

// x if it is above 0, else exp(x) - 1.
void elu(std::span<const float> in, std::span<float> out);

}  // namespace ambula::nn
