#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "ambula/nn/kernels.h"
#include "ambula/nn/layer.h"

namespace ambula::nn {

// Shortens each row of `weights` to a Euclidean length of at most `max_norm`, if that is above 0.
inline void limit_norms(std::span<float> weights, size_t row_length, float max_norm) {
  for (size_t r = 0; max_norm > 0 && r < weights.size() / row_length; ++r) {
    const std::span<float> unit = row(weights, r, row_length);
    const float scale = std::min(1.0F, max_norm / std::sqrt(dot(unit, unit)));
    for (float& weight : unit) weight *= scale;
  }
}

}  // namespace ambula::nn
