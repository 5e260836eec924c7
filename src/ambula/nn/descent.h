// Epochs of shuffled batches with Adam, whatever the loss.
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
  size_t patience = 15;         // Epochs without a better held-out loss.
  size_t first_trained = 0;     // Earlier layers are frozen.
  uint64_t seed = 0;
  std::function<void(const Epoch&)> on_epoch;
};

// Runs a batch of examples forwards and backwards, and gives its loss.
using BatchLoss = std::function<double(std::span<const size_t> batch, uint64_t seed)>;

// What it is given by reference must outlive it.
class Descent {
 public:
  Descent(Network& network, const Backpropagation& backpropagation, std::vector<size_t> examples,
          const TrainingOptions& options);

  // `number` counts from 1. An InputError if the loss diverges.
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
