// The inner loops of lane_layers.h. A row holds the kLaneMaps maps of one sample. None allocates or
// checks sizes. tests/decode/fused_networks_test.cc compares the layers with their plain twins.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "ambula/nn/kernels.h"
#include "ambula/nn/lane_activations.h"

namespace ambula::nn {

// These are rows that lie `step` values apart.
template <typename Value>
struct SpacedRows {
  Value* first = nullptr;
  size_t step = kLaneMaps;

  Value* operator[](size_t row) const { return first + row * step; }
};
using InRows = SpacedRows<const float>;
using OutRows = SpacedRows<float>;

// A sum over taps of products A B, for A [n_rows][n_terms] and B [n_terms][kLaneMaps]. From one tap
// to the next, each factor moves on by its step.
struct LaneProduct {
  Strided a;
  InRows b;
  size_t n_rows = 0;
  size_t n_terms = 0;
  size_t n_taps = 1;
  ptrdiff_t a_tap_step = 0;
  ptrdiff_t b_tap_step = 0;
};
void multiply_rows(const LaneProduct& product, OutRows out);

// Computes out[t] = sum over j of kernel[j] * signal[t + j] in each map.
void correlate_rows(const float* signal, std::span<const float> kernel, std::span<float> out);

struct Link {
  uint32_t node = 0;
  float weight = 0;
};
// Each node has the links whose weighted sum it takes.
using Links = std::vector<std::vector<Link>>;
// For rows [time][node], writes each node's sum, or adds it to `out`.
void sum_links(const Links& links, std::span<const float> in, bool adds, float* out);

// Writes max(normalisation(x), 0). Here and below, NaN stays NaN.
void rectify(std::span<const float> x, const MapAffine& normalisation, OutRows out);
// Writes the larger of the two, rectified.
void rectify_larger(std::span<const float> first, const float* second,
                    const MapAffine& normalisation, float* out);
// Gives each gradient to the row that was the larger, or else to the first, and 0 to the other.
void share_gradient(std::span<const float> first, const float* second,
                    const MapAffine& normalisation, const float* gradient, float* to_first,
                    float* to_second);

// In these two, g is the gradient where rectify() passed its input, and 0 elsewhere. The first
// returns each map's sums of g and of g x. The second writes normalisation.gain * g + added(x).
std::array<MapValues, 2> rectified_sums(std::span<const float> x, const MapAffine& normalisation,
                                        InRows gradient);
void rectify_backward(std::span<const float> x, const MapAffine& normalisation, InRows gradient,
                      const MapAffine& added, float* out);

// Writes log(real^2 + imaginary^2 + floor), for any layout.
void log_power_of(const float* real, const float* imaginary, float floor, std::span<float> out);
// For `frame` [sample][column], writes the sums and the differences of the samples s and
// n_samples - s, for s from 1 to n_samples / 2. A middle sample's sum is the sample itself.
void fold_frame(Strided frame, size_t n_samples, size_t n_columns, float* sums, float* differences);

}  // namespace ambula::nn
