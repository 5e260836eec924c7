#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// From [group][node][sample] to [group][bin][frame][node]: log(power + 0.01) in bins 1 to `n_bins`
// of periodic Hann frames that overlap by half. The last frame ends with the input. White noise of
// variance 1 has a power of 1. It passes no gradient, so it must be the first layer.
std::unique_ptr<Layer> spectrogram(Shape input, size_t n_nodes, size_t frame_length, size_t n_bins);

}  // namespace ambula::nn
