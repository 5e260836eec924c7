#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// Returns EEGNet's first block as one fast layer, or null if a kernel of this length is faster to
// apply directly. It must be its network's first layer, and it takes [time][map].
//
// Its plain twin is these five layers, whose weights it holds in turn and stores under their names:
//   spatial    mix(input, 16, max_norm)
//   temporal   temporal_filter(..., kernel_length, 2)
//   norm1      batch_norm(...), and then elu_layer(...) and mean_pool(..., 4)
std::unique_ptr<Layer> fused_block(Shape input, size_t kernel_length, float max_norm);

}  // namespace ambula::nn
