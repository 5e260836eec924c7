// Layers for signals on a graph, whose nodes are electrodes. Each map is [time][node], so
// Shape::length is the number of time steps times the number of nodes. mix() and batch_norm()
// therefore share their weights over both. None of the layers here has weights.
#pragma once

#include <memory>
#include <vector>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// A graph lists each node's neighbours. A node is not its own neighbour.
using Graph = std::vector<std::vector<size_t>>;

// Turns [map][time][node] into [map][tap][time][node]. Tap j at time t is the input at time t + j -
// (n_taps - 1) / 2, or 0 beyond the ends. A mix() of the result is a temporal convolution.
std::unique_ptr<Layer> delays(Shape input, size_t n_nodes, size_t n_taps);

// Doubles the number of maps. The first half copies the input. In the second half, each node holds
// the mean of its neighbours.
std::unique_ptr<Layer> with_neighbours(Shape input, const Graph& graph);

// Halves the number of time steps by keeping the larger value of each pair. An odd last step stays
// as it is.
std::unique_ptr<Layer> max_over_pairs(Shape input, size_t n_nodes);

// Turns [map][time][node] into [map][node].
std::unique_ptr<Layer> mean_over_time(Shape input, size_t n_nodes);

}  // namespace ambula::nn
