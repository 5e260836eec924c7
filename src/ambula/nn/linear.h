// The linear layers. Their weights start Glorot-uniform (Glorot and Bengio 2010). A `max_norm`
// above 0 bounds the Euclidean length of each output's weights.
#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// Gives `n_maps` maps, each a weighted sum of the input maps with no bias. This is a spatial
// filter, or a 1 x 1 convolution. Weights are [output][input].
std::unique_ptr<Layer> mix(Shape input, size_t n_maps, float max_norm = 0);

// Correlates each map with a kernel along time, and keeps the shape. For a kernel of K taps, the
// map is padded with (K - 1) / 2 zeros before it and K / 2 after it, both rounded down. Each run of
// `maps_per_kernel` maps shares a kernel, so that number must divide the number of maps. Weights
// are [kernel][tap].
std::unique_ptr<Layer> temporal_filter(Shape input, size_t kernel_length,
                                       size_t maps_per_kernel = 1);

// Computes W x + b from all input values, and gives `n_outputs` maps of length 1. Weights are W,
// [output][input], and then the biases, which start at 0.
std::unique_ptr<Layer> dense(Shape input, size_t n_outputs, float max_norm = 0);

}  // namespace ambula::nn
