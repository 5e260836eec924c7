// These layers have no weights. Unless it says otherwise, each keeps the shape of its input.
#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// The exponential linear unit gives x if x > 0, and otherwise exp(x) - 1.
std::unique_ptr<Layer> elu_layer(Shape input);

// The rectified linear unit gives max(x, 0). NaN stays NaN.
std::unique_ptr<Layer> relu_layer(Shape input);

// Reduces each map to the one value log(mean(x^2) + 1e-6).
std::unique_ptr<Layer> log_power(Shape input);

// Reduces each map to the means of consecutive runs of `width` samples, and drops any remainder. A
// map shorter than `width` gives its one mean.
std::unique_ptr<Layer> mean_pool(Shape input, size_t width);

// In training, it sets each value to 0 with the probability `rate`, and multiplies the rest by 1 /
// (1 - rate). Otherwise it changes nothing. `rate` must be below 1.
std::unique_ptr<Layer> dropout(Shape input, float rate);

}  // namespace ambula::nn
