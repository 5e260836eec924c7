// The layers with weights that multiply. All start Glorot-uniform.
#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// Each output map is a weighted sum of the input maps. Weights are [output][input]. A `max_norm`
// above 0 bounds the length of each output's weights.
std::unique_ptr<Layer> mix(Shape input, size_t n_maps, float max_norm = 0);

// Filters each map along time, keeping its length: (K - 1) / 2 zeros go before and the rest after.
// Each run of `maps_per_kernel` maps shares a kernel. Weights are [kernel][tap].
std::unique_ptr<Layer> temporal_filter(Shape input, size_t kernel_length,
                                       size_t maps_per_kernel = 1);

// From all values to `n_outputs` maps of length 1. Weights are [output][input], then the biases.
std::unique_ptr<Layer> dense(Shape input, size_t n_outputs, float max_norm = 0);

}  // namespace ambula::nn
