#pragma once

#include <span>
#include <vector>

#include "ambula/nn/descent.h"

namespace ambula::nn {

// An example is an index into `labels`. `training` and `held_out` list such indices.
struct LabelledExamples {
  FillInput fill;
  std::vector<size_t> labels;
  std::vector<size_t> training;
  std::vector<size_t> held_out;  // These decide when to stop. Without any, every epoch runs.
};

// Trains from the network's present weights, by Adam on the cross-entropy, with every class
// weighing the same. The network must give one logit for each class. It ends with the weights of
// the epoch that had the lowest held-out loss, or of the last epoch if nothing is held out. Throws
// an InputError if the loss diverges.
void train_classifier(Network& network, const LabelledExamples& examples,
                      const TrainingOptions& options);

// Returns -weight * log(softmax(logits)[label]). Writes its gradient with respect to the logits,
// unless `gradient` is empty.
double cross_entropy(std::span<const float> logits, size_t label, double weight,
                     std::span<float> gradient);

}  // namespace ambula::nn
