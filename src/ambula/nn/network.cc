#include "ambula/nn/network.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ambula::nn {

void Network::add(std::string name, std::unique_ptr<Layer> layer) {
  names_.push_back(std::move(name));
  layers_.push_back(std::move(layer));
}

size_t Network::index_of(const std::string& name) const {
  return std::ranges::find(names_, name) - names_.begin();
}

void Network::initialise(uint64_t seed) {
  Random random(seed);
  for (const auto& layer : layers_) {
    layer->initialise(random);
    layer->constrain();
  }
}

Tensors Network::save() const {
  Tensors tensors;
  for (size_t i = 0; i < size(); ++i) {
    for (const auto& [name, values] : layers_[i]->stored_arrays(names_[i])) {
      if (!values.empty()) tensors.arrays[name] = {{values.size()}, {values.begin(), values.end()}};
    }
  }
  return tensors;
}

void Network::load(const Tensors& tensors) {
  for (size_t i = 0; i < size(); ++i) {
    for (const auto& [name, values] : layers_[i]->stored_arrays(names_[i])) {
      if (!values.empty()) std::ranges::copy(tensors.values(name, {values.size()}), values.begin());
    }
  }
}

void blend_weights(Network& network, const Network& from, size_t n_layers, float share) {
  for (size_t i = 0; i < n_layers; ++i) {
    std::ranges::transform(network[i].weights, from[i].weights, network[i].weights.begin(),
                           [&](float own, float other) { return std::lerp(own, other, share); });
  }
}

Workspace::Workspace(const Network& network)
    : network_(&network), values_{AlignedFloats(network.input().size())} {
  for (size_t i = 0; i < network.size(); ++i) {
    values_.emplace_back(network[i].output().size());
    scratch_.emplace_back(network[i].scratch_size());
  }
}

Pass Workspace::pass(size_t layer, bool is_training, uint64_t seed) {
  return {is_training, seed, values_[layer], values_[layer + 1], scratch_[layer]};
}

std::span<const float> Workspace::infer() {
  for (size_t i = 0; i < network_->size(); ++i) (*network_)[i].forward(pass(i));
  return values_.back();
}

}  // namespace ambula::nn
