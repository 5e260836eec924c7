#pragma once

#include <span>
#include <vector>

#include "ambula/nn/descent.h"

namespace ambula::nn {

// Examples are numbers below labels.size().
struct LabelledExamples {
  FillInput fill;
  std::vector<size_t> labels;
  std::vector<size_t> training;
  std::vector<size_t> held_out;  // For early stopping. Without any, every epoch runs.
};

// Adam on the cross-entropy, with every class weighing the same. Keeps the epoch of the lowest
// held-out loss. An InputError if the loss diverges.
void train_classifier(Network& network, const LabelledExamples& examples,
                      const TrainingOptions& options);

// `weight` times the cross-entropy of the logits' softmax. Fills `gradient`, unless it is empty.
double cross_entropy(std::span<const float> logits, size_t label, double weight,
                     std::span<float> gradient);

}  // namespace ambula::nn
