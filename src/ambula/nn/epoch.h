#pragma once

#include <cstddef>
#include <optional>

namespace ambula::nn {

// This reports on one epoch, which is one pass over the training examples.
struct Epoch {
  size_t number = 0;                    // It counts from 1.
  size_t n_planned = 0;                 // Early stopping may end training before this many epochs.
  double training_loss = 0;             // This is the mean over the batches.
  std::optional<double> held_out_loss;  // It is empty if no examples are held out.
  size_t n_examples = 0;
  bool is_supervised = true;  // It is false while pretraining without labels.
  double training_s = 0;      // This covers the forward and backward passes and the updates.
};

}  // namespace ambula::nn
