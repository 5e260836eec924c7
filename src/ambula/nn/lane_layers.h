// Fast layers whose values are [sample][map], so that sixteen maps fill the SIMD lanes. On a graph,
// the samples are [time][node]. Each layer names its plain twins, and stores the same weights.
#pragma once

#include <memory>
#include <string>

#include "ambula/nn/graph.h"

namespace ambula::nn {

// These are delays() of three taps, or none if `n_nodes` is 0, and then mix() into sixteen maps.
// Unless it is the first layer, its input must have a multiple of sixteen maps.
std::unique_ptr<Layer> lane_mix(Shape input, size_t n_nodes = 0);

// This is batch_norm(), stored as `norm_name`, and then lane_mix(). It takes [map][sample], and
// passes no gradient back, so no layer before it may have weights.
std::unique_ptr<Layer> normalised_lane_mix(Shape input, size_t n_nodes, std::string norm_name);

// The other layers take sixteen maps.

// These are with_neighbours(), batch_norm() and relu_layer().
std::unique_ptr<Layer> lane_neighbours(Shape input, const Graph& graph);

// These are batch_norm(), relu_layer() and max_over_pairs().
std::unique_ptr<Layer> lane_pooling(Shape input, size_t n_nodes);

// This is mean_over_time(), and gives [map][node] as that does.
std::unique_ptr<Layer> lane_mean_over_time(Shape input, size_t n_nodes);

// These are temporal_filter() and log_power().
std::unique_ptr<Layer> lane_filter_power(Shape input, size_t n_taps);

}  // namespace ambula::nn
