#pragma once

#include <span>
#include <vector>

#include "ambula/decode/decoder.h"
#include "ambula/nn/layer.h"

namespace ambula {

struct InputScalingOptions {
  bool by_window = false;         // Each window is then standardised again, by its own statistics.
  bool keeps_time_first = false;  // Otherwise a window is transposed into [column][sample].
};

// Turns a window into a network's input, in which each column has a mean of 0 and a variance of 1.
class InputScaling {
 public:
  // `input` has a map for each column of a window.
  InputScaling(nn::Shape input, const InputScalingOptions& options);

  // Finds each column's mean and gain. A column that is flat in training gets a gain of 0, so that
  // the network ignores it in later use too.
  void fit(std::span<const Example> examples);
  // It does not allocate, and threads may call it at once.
  void apply(Window window, std::span<float> input) const;

  void save(Tensors& tensors) const;
  void load(const Tensors& tensors);

 private:
  void round();
  void apply_transposed(Window window, std::span<float> input) const;
  void apply_time_first(Window window, std::span<float> input) const;

  size_t n_samples_;
  InputScalingOptions options_;
  std::vector<double> means_uv_;
  std::vector<double> gains_;
  // These are the same in the network's precision.
  std::vector<float> rounded_means_uv_;
  std::vector<float> rounded_gains_;
};

}  // namespace ambula
