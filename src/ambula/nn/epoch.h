#pragma once

#include <cstddef>
#include <optional>

namespace ambula::nn {

struct Epoch {
  size_t number = 0;  // From 1.
  size_t n_planned = 0;
  double training_loss = 0;
  std::optional<double> held_out_loss;
  size_t n_examples = 0;
  bool is_supervised = true;
  double training_s = 0;  // Forward, backward and update.
};

}  // namespace ambula::nn
