#pragma once

#include "ambula/decode/registry.h"
#include "ambula/nn/graph.h"
#include "ambula/nn/network.h"

namespace ambula {

// Links each electrode with its nearest_neighbours() (core/electrodes.h), in both directions.
// Throws an InputError unless each channel has a 10-10 position of its own.
nn::Graph electrode_graph(std::span<const std::string> channels);

// Builds a temporal graph convolutional network, after Covert et al. (2019), with weights that are
// not yet initialised. It takes [column][sample], and gives a logit for each class. It throws as
// electrode_graph() does. docs/networks.md lists how it differs from the paper.
nn::Network tgcn(const WindowShape& shape, size_t n_classes, float dropout_rate);

// Builds the same network from faster layers, with the same stored arrays. Its first layer says
// whether it takes the time first.
nn::Network fused_tgcn(const WindowShape& shape, size_t n_classes, float dropout_rate);

// The decoder `tgcn` trains that network.
DecoderType tgcn_decoder();

}  // namespace ambula
