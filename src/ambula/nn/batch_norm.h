#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// Batch normalisation (Ioffe and Szegedy 2015) gives, for each map,
//   y = scale * (x - mean) / sqrt(variance + epsilon) + shift.
// In training, the mean and variance are those of the batch, over examples and time. Otherwise they
// are running averages. As in PyTorch, epsilon is 1e-5 and the momentum is 0.1.
//
// Layer::weights holds the scales and then the shifts. Layer::statistics holds the running means
// and then the running variances.
std::unique_ptr<Layer> batch_norm(Shape input);

}  // namespace ambula::nn
