// Self-supervised learning, which needs no labels, after X-PhiNet (Ishikawa et al. 2025).
#pragma once

#include <functional>

#include "ambula/nn/descent.h"

namespace ambula::nn {

// Changes an input at random, in ways that should not change its class. It is called from several
// threads at once.
using Augment = std::function<void(std::span<float> input, Random& random)>;

// The encoder f is a backbone and a projector, and h and g are two small predictors. f_slow is a
// copy of f whose weights are a moving average of f's. With two augmented views x1 and x2 of x, z_i
// = f(x_i), p_i = h(z_i) and y_i = g(p_i), the loss is the mean over both views of
//   1 - cos(p_i, z_other) + mean((y_i - f_slow(x))^2),
// and no gradient goes through z_other or f_slow.
class SelfSupervised {
 public:
  // `backbone` is called twice, for f and for f_slow, and must build the same layers each time.
  SelfSupervised(const std::function<Network()>& backbone, size_t max_batch, uint64_t seed);

  // Runs a batch of at most `max_batch` examples forwards and backwards, and returns its mean loss.
  // It does not update the weights.
  double loss(std::span<const size_t> batch, const FillInput& fill, const Augment& augment,
              uint64_t seed);
  // Trains on the examples 0 to n_examples - 1 for all of options.n_epochs. Throws an InputError if
  // the loss diverges.
  void train(size_t n_examples, const FillInput& fill, const Augment& augment,
             const TrainingOptions& options);

  // The network is f, h and g in sequence, so its first layers are the backbone's.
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
