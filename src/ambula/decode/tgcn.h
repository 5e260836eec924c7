#pragma once

#include "ambula/decode/registry.h"
#include "ambula/nn/graph.h"
#include "ambula/nn/network.h"

namespace ambula {

// Links each electrode with its nearest neighbours, both ways. An InputError for a channel without
// a 10-10 position.
nn::Graph electrode_graph(std::span<const std::string> channels);

// A temporal graph convolutional network, after Covert et al. (2019). docs/networks.md lists the
// departures.
nn::Network tgcn(const WindowShape& shape, size_t n_classes, float dropout_rate);

DecoderType tgcn_decoder();

}  // namespace ambula
