#include "ambula/nn/backpropagation.h"

#include <algorithm>

#include "ambula/core/parallel.h"
#include "ambula/nn/kernels.h"

namespace ambula::nn {

Backpropagation::Backpropagation(Network& network, size_t max_batch, size_t first_trained)
    : network_(network),
      first_trained_(first_trained),
      first_with_weights_(first_trained),
      passes_(network.size()) {
  while (first_with_weights_ < network.size() && network[first_with_weights_].weights.empty())
    ++first_with_weights_;
  size_t widest = 0;
  for (size_t i = 0; i < network.size(); ++i) {
    gradients_.emplace_back(network[i].weights.size());
    widest = std::max(widest, network[i].output().size());
  }
  slots_.assign(max_batch,
                {Workspace(network), AlignedFloats(widest), AlignedFloats(widest), gradients_});
}

bool Backpropagation::needs_batch_at(size_t layer) const {
  return layer >= first_trained_ && network_[layer].needs_batch();
}

void Backpropagation::forward(size_t n_examples, const FillInput& fill, uint64_t seed) {
  const size_t n_layers = network_.size();
  n_examples_ = n_examples;
  Random random(seed);
  for (size_t i = 0; i < n_layers; ++i) {
    passes_[i].clear();
    for (size_t e = 0; e < n_examples; ++e)
      passes_[i].push_back(slots_[e].workspace.pass(i, i >= first_trained_, random.bits()));
  }
  bool is_first = true;
  // Each round takes every example as far as the next layer that needs the whole batch.
  for (size_t from = 0, to = 0;; from = to++, is_first = false) {
    while (to < n_layers && !needs_batch_at(to)) ++to;
    parallel_for(n_examples, [&](size_t e) {
      if (is_first) fill(e, slots_[e].workspace.input());
      for (size_t i = from; i < to; ++i) network_[i].forward(passes_[i][e]);
      if (to < n_layers) network_[to].measure(passes_[to][e]);
    });
    if (to == n_layers) return;
    network_[to].pool(passes_[to]);
  }
}

// Takes one example backwards through the layers `from` - 1 down to `to`. If the pass goes on, the
// next layer needs the whole batch, so this also calls its measure_backward().
void Backpropagation::backward_layers(size_t example, size_t from, size_t to,
                                      const SideLoss& side) {
  Slot& slot = slots_[example];
  for (size_t i = from; i-- > to;) {
    const Layer& layer = network_[i];
    const auto in = std::span(slot.spare).first(i > first_with_weights_ ? layer.input().size() : 0);
    layer.backward(passes_[i][example], {std::span(slot.gradient).first(layer.output().size()), in,
                                         slot.weight_gradients[i]});
    if (side.loss && i == side.n_layers) {
      const auto added = std::span(slot.gradient).first(in.size());
      slot.loss += side.loss(example, value(example, i), added);
      add(added, in);
    }
    slot.gradient.swap(slot.spare);
  }
  if (to > first_with_weights_)
    network_[to - 1].measure_backward(passes_[to - 1][example], slot.gradient);
}

double Backpropagation::backward(const Loss& loss, const SideLoss& side) {
  const size_t n_layers = network_.size();
  bool is_first = true;
  for (size_t from = n_layers, to = n_layers;; from = to--, is_first = false) {
    while (to > first_with_weights_ && !needs_batch_at(to - 1)) --to;
    parallel_for(n_examples_, [&](size_t e) {
      Slot& slot = slots_[e];
      if (is_first)
        slot.loss =
            loss(e, value(e, n_layers), std::span(slot.gradient).first(network_.output().size()));
      backward_layers(e, from, to, side);
    });
    if (to == first_with_weights_) break;
    network_[to - 1].pool_backward(passes_[to - 1]);
  }

  parallel_for(n_layers, [&](size_t i) {
    std::ranges::fill(gradients_[i], 0);
    for (size_t e = 0; e < n_examples_ && i >= first_with_weights_; ++e)
      add(slots_[e].weight_gradients[i], gradients_[i]);
  });
  double total = 0;
  for (const Slot& slot : std::span(slots_).first(n_examples_)) total += slot.loss;
  return total;
}

}  // namespace ambula::nn
