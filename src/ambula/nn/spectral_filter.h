#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// Returns a layer that computes what temporal_filter() describes by the FFT, or null if the sizes
// do not suit that or would gain nothing. The direct correlation in linear.cc is its plain twin.
std::unique_ptr<Layer> spectral_filter(Shape input, size_t kernel_length, size_t maps_per_kernel);

}  // namespace ambula::nn
