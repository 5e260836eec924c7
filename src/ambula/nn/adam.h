#pragma once

#include <span>
#include <vector>

namespace ambula::nn {

// The Adam optimiser (Kingma and Ba 2015) for one array of weights uses the paper's defaults: beta1
// = 0.9, beta2 = 0.999 and epsilon = 1e-8. Each step computes
//   weights -= learning_rate * m / (sqrt(v) + epsilon),
// where m and v are the bias-corrected running means of the gradient and of its square.
class Adam {
 public:
  // Both spans must have the same length in every call. Only the first call allocates.
  void step(std::span<float> weights, std::span<const float> gradient, double learning_rate);

 private:
  std::vector<float> mean_;
  std::vector<float> mean_square_;
  int n_steps_ = 0;
};

}  // namespace ambula::nn
