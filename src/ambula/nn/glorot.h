#pragma once

#include <cmath>
#include <span>

#include "ambula/core/random.h"

namespace ambula::nn {

// Draws starting weights that keep the variance of values and gradients (Glorot and Bengio 2010).
inline void glorot_uniform(std::span<float> weights, size_t fan_in, size_t fan_out,
                           Random& random) {
  const double bound = std::sqrt(6.0 / (fan_in + fan_out));
  for (float& weight : weights) weight = static_cast<float>(random.uniform(-bound, bound));
}

}  // namespace ambula::nn
