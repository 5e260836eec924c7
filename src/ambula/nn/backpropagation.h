#pragma once

#include <functional>
#include <span>
#include <vector>

#include "ambula/nn/network.h"

namespace ambula::nn {

// Writes an example's input, [map][time]. Called from several threads.
using FillInput = std::function<void(size_t example, std::span<float> input)>;
// Gives an example's share of the loss, and writes that share's gradient. Called likewise.
using Loss =
    std::function<double(size_t example, std::span<const float> output, std::span<float> gradient)>;

// A further loss, on what comes out of the first `n_layers` layers.
struct SideLoss {
  size_t n_layers = 0;
  Loss loss;
};

// The loss of a batch, and its gradient. Examples run on all cores, and meet only at layers that
// need the batch. Their gradients are added in order, so the thread count changes no bit.
class Backpropagation {
 public:
  // Layers before `first_trained` run as after training, and get no gradient.
  Backpropagation(Network& network, size_t max_batch, size_t first_trained = 0);

  void forward(size_t n_examples, const FillInput& fill, uint64_t seed);
  // What came out of the first `n_layers` layers.
  std::span<const float> value(size_t example, size_t n_layers) const {
    return slots_[example].workspace.after(n_layers);
  }
  // Gives the loss of the last forward().
  double backward(const Loss& loss, const SideLoss& side = {});

  // Of the last backward(), for each layer's weights.
  const std::vector<std::vector<float>>& gradients() const { return gradients_; }

 private:
  struct Slot {
    Workspace workspace;
    std::vector<float> gradient;  // At the layer that the backward pass has reached.
    std::vector<float> spare;
    std::vector<std::vector<float>> weight_gradients;
    double loss = 0;
  };

  bool waits_at(size_t layer) const;
  void go_back(size_t example, size_t from, size_t to, const SideLoss& side);

  Network& network_;
  size_t first_trained_;
  size_t first_learning_;  // The first of those with weights, below which no gradient is needed.
  size_t n_examples_ = 0;
  std::vector<Slot> slots_;
  std::vector<std::vector<Pass>> passes_;  // [layer][example].
  std::vector<std::vector<float>> gradients_;
};

}  // namespace ambula::nn
