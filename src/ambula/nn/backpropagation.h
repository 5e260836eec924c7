#pragma once

#include <functional>
#include <span>
#include <vector>

#include "ambula/nn/network.h"

namespace ambula::nn {

// Writes an example's input, [map][time]. It is called from several threads at once.
using FillInput = std::function<void(size_t example, std::span<float> input)>;
// Returns an example's share of the loss, and writes the gradient of that share with respect to
// `output`. It is called from several threads at once.
using Loss =
    std::function<double(size_t example, std::span<const float> output, std::span<float> gradient)>;

// A side loss is a second loss, on the output of the first `n_layers` layers. Those must include a
// trained layer with weights, and must not be the whole network. An empty `loss` means none.
struct SideLoss {
  size_t n_layers = 0;
  Loss loss;
};

// Computes the loss of a batch and its gradient. Examples run in parallel, and wait for each other
// only at layers that need the whole batch, such as batch norm. Their gradients are added in order,
// so the result is the same to the bit with any number of threads.
class Backpropagation {
 public:
  // Layers before `first_trained` are frozen: they run in inference mode and get no gradient.
  // `network` must outlive this object.
  Backpropagation(Network& network, size_t max_batch, size_t first_trained = 0);

  // Runs the examples 0 to n_examples - 1, which may be at most `max_batch`. `seed` drives random
  // layers such as dropout.
  void forward(size_t n_examples, const FillInput& fill, uint64_t seed);
  // Returns the output of the first `n_layers` layers in the last forward(). 0 gives the input.
  std::span<const float> value(size_t example, size_t n_layers) const {
    return slots_[example].workspace.after(n_layers);
  }
  // Computes the gradients for the last forward(), and returns the sum of its examples' losses.
  double backward(const Loss& loss, const SideLoss& side = {});

  // Returns the gradients of the last backward(), [layer][weight], summed over the examples.
  const std::vector<std::vector<float>>& gradients() const { return gradients_; }

 private:
  // A slot holds the memory for one example of the batch.
  struct Slot {
    Workspace workspace;
    AlignedFloats gradient;  // It belongs to the layer that the backward pass has reached.
    AlignedFloats spare;
    std::vector<std::vector<float>> weight_gradients;
    double loss = 0;
  };

  bool needs_batch_at(size_t layer) const;
  void backward_layers(size_t example, size_t from, size_t to, const SideLoss& side);

  Network& network_;
  size_t first_trained_;
  // This is the first trained layer that has weights. No layer before it needs a gradient.
  size_t first_with_weights_;
  size_t n_examples_ = 0;
  std::vector<Slot> slots_;
  std::vector<std::vector<Pass>> passes_;  // [layer][example].
  std::vector<std::vector<float>> gradients_;
};

}  // namespace ambula::nn
