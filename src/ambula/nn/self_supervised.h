// Learning without labels, as X-PhiNet does (Ishikawa et al. 2025).
#pragma once

#include <functional>

#include "ambula/nn/descent.h"

namespace ambula::nn {

// Changes an input at random, in ways that should not matter. Called from several threads.
using Augment = std::function<void(std::span<float> input, Random& random)>;

// The encoder f is a backbone and a projector. With two views x1 and x2 of x, z_i = f(x_i),
// p_i = h(z_i) and y_i = g(p_i), the loss is the mean over both views of
//   1 - cos(p_i, z_other) + mean((y_i - f_slow(x))^2),
// and no gradient goes through z_other or f_slow.
class SelfSupervised {
 public:
  // `backbone` is called twice.
  SelfSupervised(const std::function<Network()>& backbone, size_t max_batch, uint64_t seed);

  // Runs a batch forwards and backwards.
  double loss(std::span<const size_t> batch, const FillInput& fill, const Augment& augment,
              uint64_t seed);
  // On examples that are numbers below `n_examples`.
  void train(size_t n_examples, const FillInput& fill, const Augment& augment,
             const TrainingOptions& options);

  // f, h and g in a row, starting with the backbone's layers.
  const Network& network() const { return network_; }
  const Network& slow_encoder() const { return slow_; }
  const std::vector<std::vector<float>>& gradients() const { return views_.gradients(); }

 private:
  Network slow_;
  Network network_;
  Backpropagation clean_;
  Backpropagation views_;
};

}  // namespace ambula::nn
