#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/random.h"

namespace ambula::nn {

// One example's values are [map][time]. A map is one feature's time course, such as an EEG channel
// or a filter's output.
struct Shape {
  size_t n_maps = 0;
  size_t length = 0;

  size_t size() const { return n_maps * length; }
};

// A pass holds the buffers of one example at one layer.
struct Pass {
  bool is_training = false;
  // It differs for each example and step, and is the same forwards and backwards.
  uint64_t seed = 0;
  std::span<const float> in;
  std::span<float> out;
  // It has Layer::scratch_size() values, which last from forward() to backward().
  std::span<float> scratch;
};

// These are the gradients of one example's loss with respect to a layer's output, input and
// weights. Layer::backward() reads the first and writes the other two.
struct Gradients {
  std::span<const float> out;
  std::span<float> in;       // It is empty if no earlier layer needs it.
  std::span<float> weights;  // It is overwritten, and not added to.
};

// This is an array of a layer, with its name in a stored model.
struct StoredArray {
  std::string name;
  std::span<float> values;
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
  // This is called after initialise() and after each update, to enforce limits such as max-norm.
  virtual void constrain() {}

  // A network's first layer may take its input as [time][map], which is how EEG arrives.
  virtual bool takes_time_first() const { return false; }
  // `name` is that of the layer in its network.
  virtual std::vector<StoredArray> stored_arrays(const std::string& name) {
    return {{name + ".weights", weights}, {name + ".statistics", statistics}};
  }

  // A layer that needs statistics of the whole batch, such as batch norm, returns true here. In
  // training, measure() then writes each example's sums to its scratch, and pool() combines them,
  // before forward() runs on any example. measure_backward() and pool_backward() precede backward()
  // in the same way.
  virtual bool needs_batch() const { return false; }
  virtual void measure(const Pass& /*pass*/) const {}
  virtual void pool(std::span<const Pass> /*batch*/) {}
  virtual void measure_backward(const Pass& /*pass*/, std::span<const float> /*gradient*/) const {}
  virtual void pool_backward(std::span<const Pass> /*batch*/) {}

  std::vector<float> weights;     // The optimiser updates these.
  std::vector<float> statistics;  // These are saved with the weights, but have no gradient.

 private:
  Shape input_;
  Shape output_;
};

// Returns row `index` of an array whose rows have `length` values, such as one map of an example.
template <typename T>
std::span<T> row(std::span<T> values, size_t index, size_t length) {
  return values.subspan(index * length, length);
}

}  // namespace ambula::nn
