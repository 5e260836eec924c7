// Layers for signals on a graph. Each map is [time][node], so mix() and batch_norm() share their
// weights over both.
#pragma once

#include <memory>
#include <vector>

#include "ambula/nn/layer.h"

namespace ambula::nn {

// Each node's neighbours, without itself.
using Graph = std::vector<std::vector<size_t>>;

// Each map at `n_taps` shifts in time around its own, [map][tap], with zeros beyond the ends.
// Mixing these is a temporal convolution.
std::unique_ptr<Layer> delays(Shape input, size_t n_nodes, size_t n_taps);

// The maps, and after them each map's mean over the neighbours of every node.
std::unique_ptr<Layer> with_neighbours(Shape input, const Graph& graph);

// The larger of each two steps in time. An odd last step stays as it is.
std::unique_ptr<Layer> max_over_pairs(Shape input, size_t n_nodes);

std::unique_ptr<Layer> mean_over_time(Shape input, size_t n_nodes);

}  // namespace ambula::nn
