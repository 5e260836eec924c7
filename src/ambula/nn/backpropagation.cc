#include "ambula/nn/backpropagation.h"

#include <algorithm>

#include "ambula/core/parallel.h"

namespace ambula::nn {

Backpropagation::Backpropagation(Network& network, size_t max_batch, size_t first_trained)
    : network_(network), first_trained_(first_trained), passes_(network.size()) {
  size_t widest = 0;
  for (size_t i = 0; i < network.size(); ++i) {
    gradients_.emplace_back(network[i].weights.size());
    widest = std::max(widest, network[i].output().size());
  }
  slots_.assign(max_batch, {Workspace(network), std::vector<float>(widest),
                            std::vector<float>(widest), gradients_});
}

bool Backpropagation::waits_at(size_t layer) const {
  return layer >= first_trained_ && layer < network_.size() && network_[layer].needs_batch();
}

// Through layers `from` - 1 down to `to`, and then measures for the one below if it waits.
void Backpropagation::go_back(size_t example, size_t from, size_t to) {
  Slot& slot = slots_[example];
  for (size_t i = from; i-- > to;) {
    const Layer& layer = network_[i];
    layer.backward(passes_[i][example],
                   {std::span(slot.gradient).first(layer.output().size()),
                    std::span(slot.spare).first(i > first_trained_ ? layer.input().size() : 0),
                    slot.weight_gradients[i]});
    slot.gradient.swap(slot.spare);
  }
  if (to > first_trained_)
    network_[to - 1].measure_backward(passes_[to - 1][example], slot.gradient);
}

double Backpropagation::run(size_t n_examples, const FillInput& fill, const Loss& loss,
                            uint64_t seed) {
  const size_t n_layers = network_.size();
  Random random(seed);
  for (size_t i = 0; i < n_layers; ++i) {
    passes_[i].clear();
    for (size_t e = 0; e < n_examples; ++e)
      passes_[i].push_back(slots_[e].workspace.pass(i, i >= first_trained_, random.bits()));
  }
  // Where a stretch of layers must pause, going forwards from a layer or backwards from above one.
  const auto next_wait = [&](size_t layer) {
    while (layer < n_layers && !waits_at(layer)) ++layer;
    return layer;
  };
  const auto previous_wait = [&](size_t above) {
    while (above > first_trained_ && !waits_at(above - 1)) --above;
    return above;
  };

  size_t back_to = previous_wait(n_layers);
  bool is_first = true;
  for (size_t from = 0, to = next_wait(0);; from = to, to = next_wait(to + 1), is_first = false) {
    parallel_for(n_examples, [&](size_t e) {
      Slot& slot = slots_[e];
      if (is_first) fill(e, slot.workspace.input());
      for (size_t i = from; i < to; ++i) network_[i].forward(passes_[i][e]);
      if (to < n_layers) return network_[to].measure(passes_[to][e]);
      slot.loss = loss(e, slot.workspace.output(),
                       std::span(slot.gradient).first(network_.output().size()));
      go_back(e, n_layers, back_to);
    });
    if (to == n_layers) break;
    network_[to].pool(passes_[to]);
  }
  while (back_to > first_trained_) {
    const size_t from = back_to;
    network_[from - 1].pool_backward(passes_[from - 1]);
    back_to = previous_wait(from - 1);
    parallel_for(n_examples, [&](size_t e) { go_back(e, from, back_to); });
  }

  double total = 0;
  for (std::vector<float>& gradient : gradients_) std::ranges::fill(gradient, 0);
  for (const Slot& slot : std::span(slots_).first(n_examples)) {
    total += slot.loss;
    for (size_t i = first_trained_; i < n_layers; ++i) {
      std::ranges::transform(gradients_[i], slot.weight_gradients[i], gradients_[i].begin(),
                             std::plus());
    }
  }
  return total;
}

}  // namespace ambula::nn
