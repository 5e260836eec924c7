#pragma once

#include <functional>
#include <span>
#include <vector>

#include "ambula/nn/backpropagation.h"
#include "ambula/nn/epoch.h"

namespace ambula::nn {

// Examples are numbers below labels.size().
struct LabelledExamples {
  FillInput fill;
  std::vector<size_t> labels;
  std::vector<size_t> training;
  std::vector<size_t> held_out;  // For early stopping. Without any, every epoch runs.
};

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

// Adam on the cross-entropy, with every class weighing the same. Keeps the epoch of the lowest
// held-out loss. An InputError if the loss diverges.
void train_classifier(Network& network, const LabelledExamples& examples,
                      const TrainingOptions& options);

// `weight` times the cross-entropy of the logits' softmax. Fills `gradient`, unless it is empty.
double cross_entropy(std::span<const float> logits, size_t label, double weight,
                     std::span<float> gradient);

}  // namespace ambula::nn
