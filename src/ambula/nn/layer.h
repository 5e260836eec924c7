#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "ambula/core/random.h"

namespace ambula::nn {

// One example's values are [map][time].
struct Shape {
  size_t n_maps = 0;
  size_t length = 0;

  size_t size() const { return n_maps * length; }
};

// One example's way through one layer.
struct Pass {
  bool is_training = false;
  uint64_t seed = 0;  // The same forwards and backwards, and another for each example and step.
  std::span<const float> in;
  std::span<float> out;
  std::span<float> scratch;  // Layer::scratch_size() values, kept from forward to backward.
};

struct Gradients {
  std::span<const float> out;
  std::span<float> in;       // Empty if nothing needs it.
  std::span<float> weights;  // This example's alone: overwritten, not added to.
};

// The const functions run on several threads at once, each with another example.
class Layer {
 public:
  Layer(Shape input, Shape output, size_t n_weights = 0)
      : weights(n_weights), input_(input), output_(output) {}
  virtual ~Layer() = default;

  Shape input() const { return input_; }
  Shape output() const { return output_; }

  virtual size_t scratch_size() const { return 0; }
  virtual void initialise(Random& /*random*/) {}
  virtual void forward(const Pass& pass) const = 0;
  virtual void backward(const Pass& pass, const Gradients& gradients) const = 0;
  // After each update.
  virtual void constrain() {}

  // A layer that looks at the whole batch measures every example into its scratch, and pools the
  // measures, before any example goes through. The same happens backwards.
  virtual bool needs_batch() const { return false; }
  virtual void measure(const Pass& /*pass*/) const {}
  virtual void pool(std::span<const Pass> /*batch*/) {}
  virtual void measure_backward(const Pass& /*pass*/, std::span<const float> /*gradient*/) const {}
  virtual void pool_backward(std::span<const Pass> /*batch*/) {}

  std::vector<float> weights;     // Learned.
  std::vector<float> statistics;  // Stored with them, but not learned.

 private:
  Shape input_;
  Shape output_;
};

// One map of an example.
template <typename T>
std::span<T> row(std::span<T> values, size_t index, size_t length) {
  return values.subspan(index * length, length);
}

}  // namespace ambula::nn
