// The layers without weights.
#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

std::unique_ptr<Layer> elu_layer(Shape input);

std::unique_ptr<Layer> relu_layer(Shape input);

// log(mean of x^2 + 1e-6), for each map.
std::unique_ptr<Layer> log_power(Shape input);

// Means of `width` samples; a remainder is dropped. A shorter input gives its one mean.
std::unique_ptr<Layer> mean_pool(Shape input, size_t width);

// In training, zeroes this share of the values and scales up the rest.
std::unique_ptr<Layer> dropout(Shape input, float rate);

}  // namespace ambula::nn
