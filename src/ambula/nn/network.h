#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/tensors.h"
#include "ambula/nn/layer.h"

namespace ambula::nn {

// Layers in a row.
class Network {
 public:
  explicit Network(Shape input) : input_(input) {}

  // The name is that of the layer's arrays in a stored model.
  void add(std::string name, std::unique_ptr<Layer> layer);

  Shape input() const { return input_; }
  Shape output() const { return layers_.empty() ? input_ : layers_.back()->output(); }
  size_t size() const { return layers_.size(); }
  Layer& operator[](size_t index) const { return *layers_[index]; }
  size_t index_of(const std::string& name) const;

  void initialise(uint64_t seed);
  Tensors save() const;
  // An InputError for arrays that do not fit.
  void load(const Tensors& tensors);

 private:
  Shape input_;
  std::vector<std::string> names_;
  std::vector<std::unique_ptr<Layer>> layers_;
};

// Moves the weights of the first `n_layers` layers this share of the way to those of `from`.
void blend_weights(Network& network, const Network& from, size_t n_layers, float share);

// The memory for one example's way through a network, which must outlive it.
class Workspace {
 public:
  explicit Workspace(const Network& network);

  std::span<float> input() { return values_.front(); }
  // What comes out of the first `n_layers` layers.
  std::span<const float> after(size_t n_layers) const { return values_[n_layers]; }
  Pass pass(size_t layer, bool is_training = false, uint64_t seed = 0);

  // From input() to the output, as after training. Does not allocate.
  std::span<const float> infer();

 private:
  const Network* network_;
  std::vector<std::vector<float>> values_;  // Before each layer, and after the last.
  std::vector<std::vector<float>> scratch_;
};

}  // namespace ambula::nn
