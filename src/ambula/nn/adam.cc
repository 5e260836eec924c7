#include "ambula/nn/adam.h"

#include <cmath>

namespace ambula::nn {
namespace {

// These are the defaults of Kingma and Ba (2015).
constexpr float kBeta1 = 0.9F;
constexpr float kBeta2 = 0.999F;
constexpr float kEpsilon = 1e-8F;

}  // namespace

void Adam::step(std::span<float> weights, std::span<const float> gradient, double learning_rate) {
  mean_.resize(weights.size());
  mean_square_.resize(weights.size());
  ++n_steps_;
  const auto rate = static_cast<float>(learning_rate / (1 - std::pow(kBeta1, n_steps_)));
  const auto unbias = static_cast<float>(1 / (1 - std::pow(kBeta2, n_steps_)));
  for (size_t i = 0; i < weights.size(); ++i) {
    mean_[i] += (1 - kBeta1) * (gradient[i] - mean_[i]);
    mean_square_[i] += (1 - kBeta2) * (gradient[i] * gradient[i] - mean_square_[i]);
    weights[i] -= rate * mean_[i] / (std::sqrt(unbias * mean_square_[i]) + kEpsilon);
  }
}

}  // namespace ambula::nn
