// Mini-batch gradient descent with Adam, for any loss.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "ambula/nn/adam.h"
#include "ambula/nn/backpropagation.h"
#include "ambula/nn/epoch.h"

namespace ambula::nn {

struct TrainingOptions {
  size_t n_epochs = 60;
  size_t batch_size = 32;
  double learning_rate = 1e-3;
  double final_rate_share = 1;  // The rate falls linearly to this share of itself.
  // train_classifier() stops after this many epochs without a lower held-out loss.
  size_t patience = 15;
  size_t first_trained = 0;  // Earlier layers are frozen.
  uint64_t seed = 0;
  std::function<void(const Epoch&)> on_epoch;  // If set, it is called after each epoch.
};

// Runs a batch of examples forwards and backwards through the Backpropagation that Descent was
// given, and returns its loss.
using BatchLoss = std::function<double(std::span<const size_t> batch, uint64_t seed)>;

// The network, the backpropagation and the options are held by reference, and must outlive this.
class Descent {
 public:
  Descent(Network& network, const Backpropagation& backpropagation, std::vector<size_t> examples,
          const TrainingOptions& options);

  // Shuffles the examples, and updates the weights once for each batch. `number` counts from 1, and
  // sets the learning rate. Throws an InputError if the loss diverges.
  Epoch run_epoch(size_t number, const BatchLoss& batch_loss);

 private:
  Network& network_;
  const Backpropagation& backpropagation_;
  const TrainingOptions& options_;
  std::vector<size_t> order_;
  std::vector<Adam> optimisers_;
  Random random_;
};

}  // namespace ambula::nn
