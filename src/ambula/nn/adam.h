#pragma once

#include <span>
#include <vector>

namespace ambula::nn {

// Kingma and Ba (2015), with their defaults, for one array of weights.
class Adam {
 public:
  void step(std::span<float> weights, std::span<const float> gradient, double learning_rate);

 private:
  std::vector<float> mean_;
  std::vector<float> mean_square_;
  int n_steps_ = 0;
};

}  // namespace ambula::nn
