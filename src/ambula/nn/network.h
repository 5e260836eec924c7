#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/tensors.h"
#include "ambula/nn/aligned_floats.h"
#include "ambula/nn/layer.h"

namespace ambula::nn {

// A network is a sequence of layers, each of which takes the output of the one before.
class Network {
 public:
  explicit Network(Shape input) : input_(input) {}

  // Appends a layer, whose input shape must be output(). A stored model names the layer's arrays
  // NAME.weights and NAME.statistics, so `name` must be unique.
  void add(std::string name, std::unique_ptr<Layer> layer);

  Shape input() const { return input_; }
  Shape output() const { return layers_.empty() ? input_ : layers_.back()->output(); }
  size_t size() const { return layers_.size(); }
  Layer& operator[](size_t index) const { return *layers_[index]; }
  // Returns size() if no layer has this name.
  size_t index_of(const std::string& name) const;

  void initialise(uint64_t seed);
  Tensors save() const;
  // Throws an InputError if an array is missing, has another size or is not finite.
  void load(const Tensors& tensors);

 private:
  Shape input_;
  std::vector<std::string> names_;
  std::vector<std::unique_ptr<Layer>> layers_;
};

// Sets w = (1 - share) w + share w_from in the first `n_layers` layers, which must have the same
// sizes in both networks. Layer::statistics is left alone.
void blend_weights(Network& network, const Network& from, size_t n_layers, float share);

// A workspace holds the memory for running one example through a network. The network must have all
// its layers already, and must outlive the workspace. Several threads may infer with one network if
// each has its own workspace.
class Workspace {
 public:
  explicit Workspace(const Network& network);

  std::span<float> input() { return values_.front(); }
  // Returns the output of the first `n_layers` layers. 0 gives the input.
  std::span<const float> after(size_t n_layers) const { return values_[n_layers]; }
  Pass pass(size_t layer, bool is_training = false, uint64_t seed = 0);

  // Runs the network on input() in inference mode, without allocating. The output is valid until
  // the next run.
  std::span<const float> infer();

 private:
  const Network* network_;
  // It holds each layer's input, and then the last layer's output.
  std::vector<AlignedFloats> values_;
  std::vector<AlignedFloats> scratch_;
};

}  // namespace ambula::nn
