#pragma once

#include <memory>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// Ioffe and Szegedy (2015), for each map, with PyTorch's defaults: epsilon 1e-5, momentum 0.1.
// Weights are the scales and then the shifts; statistics the running means and then variances.
std::unique_ptr<Layer> batch_norm(Shape input);

}  // namespace ambula::nn
