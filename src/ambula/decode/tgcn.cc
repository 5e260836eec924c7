#include "ambula/decode/tgcn.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/decode/network_decoder.h"
#include "ambula/nn/activations.h"
#include "ambula/nn/batch_norm.h"
#include "ambula/nn/lane_layers.h"
#include "ambula/nn/linear.h"
#include "ambula/nn/spectrogram.h"

namespace ambula {
namespace {

constexpr double kFrameS = 0.25;
constexpr size_t kBins = 10;  // With frames of 0.25 s, the bins lie at 4 to 40 Hz.
constexpr size_t kFilters = 16;
constexpr size_t kTaps = 3;

constexpr float kHeadMaxNorm = 0.5F;

// A block computes g(W_combine g([a, mean of a over the neighbours])), where a is a temporal
// convolution of its input, and g is batch norm and then ReLU. Max pooling then halves the time.
void add_block(nn::Network& net, const std::string& name, const nn::Graph& graph) {
  net.add(name + "_delays", nn::delays(net.output(), graph.size(), kTaps));
  net.add(name + "_temporal", nn::mix(net.output(), kFilters));
  net.add(name + "_neighbours", nn::with_neighbours(net.output(), graph));
  net.add(name + "_norm1", nn::batch_norm(net.output()));
  net.add(name + "_relu1", nn::relu_layer(net.output()));
  net.add(name + "_combine", nn::mix(net.output(), kFilters));
  net.add(name + "_norm2", nn::batch_norm(net.output()));
  net.add(name + "_relu2", nn::relu_layer(net.output()));
  net.add(name + "_pool", nn::max_over_pairs(net.output(), graph.size()));
}

// These are the layers of add_block() after its temporal convolution.
void finish_fused_block(nn::Network& net, const std::string& name, const nn::Graph& graph) {
  net.add(name + "_norm1", nn::lane_neighbours(net.output(), graph));
  net.add(name + "_combine", nn::lane_mix(net.output()));
  net.add(name + "_norm2", nn::lane_pooling(net.output(), graph.size()));
}

nn::Network with_spectrogram(const WindowShape& shape, decltype(nn::spectrogram) layer) {
  const size_t frame_length = kernel_length(shape, kFrameS);
  nn::Network net({shape.n_columns(), shape.n_samples});
  net.add("spectrogram", layer(net.output(), shape.n_channels(), frame_length,
                               std::clamp<size_t>(frame_length / 2, 1, kBins)));
  return net;
}

void add_head(nn::Network& net, size_t n_classes, float dropout_rate) {
  net.add("dropout", nn::dropout(net.output(), dropout_rate));
  net.add("head", nn::dense(net.output(), n_classes, kHeadMaxNorm));
}

std::unique_ptr<Decoder> make(const DecoderSpec& spec) {
  nn::Network network = fused_tgcn(spec.shape, spec.n_classes, dropout_rate_of(spec));
  const size_t first_of_last_three = network.index_of("block2_combine");
  return network_decoder(spec, std::move(network), first_of_last_three);
}

}  // namespace

nn::Graph electrode_graph(std::span<const std::string> channels) {
  const auto nearest =
      with_context("the decoder 'tgcn'", [&] { return nearest_neighbours(channels); });
  std::vector<std::set<size_t>> links(channels.size());
  for (size_t node = 0; node < links.size(); ++node) {
    for (const Neighbour& neighbour : nearest[node]) {
      links[node].insert(neighbour.channel);
      links[neighbour.channel].insert(node);
    }
  }
  nn::Graph graph;
  for (const std::set<size_t>& linked : links) graph.emplace_back(linked.begin(), linked.end());
  return graph;
}

nn::Network tgcn(const WindowShape& shape, size_t n_classes, float dropout_rate) {
  const nn::Graph graph = electrode_graph(shape.channels);
  nn::Network net = with_spectrogram(shape, nn::spectrogram);
  net.add("norm", nn::batch_norm(net.output()));
  add_block(net, "block1", graph);
  add_block(net, "block2", graph);
  net.add("mean", nn::mean_over_time(net.output(), graph.size()));
  add_head(net, n_classes, dropout_rate);
  return net;
}

nn::Network fused_tgcn(const WindowShape& shape, size_t n_classes, float dropout_rate) {
  const nn::Graph graph = electrode_graph(shape.channels);
  nn::Network net = with_spectrogram(shape, nn::fast_spectrogram);
  net.add("block1_temporal", nn::normalised_lane_mix(net.output(), graph.size(), "norm"));
  finish_fused_block(net, "block1", graph);
  net.add("block2_temporal", nn::lane_mix(net.output(), graph.size()));
  finish_fused_block(net, "block2", graph);
  net.add("mean", nn::lane_mean_over_time(net.output(), graph.size()));
  add_head(net, n_classes, dropout_rate);
  return net;
}

DecoderType tgcn_decoder() {
  return {.name = "tgcn",
          .default_bands_hz = {{8, 30}},
          .options = network_options(),
          .make = make,
          .can_be_tuned = true,
          .is_network = true,
          .epochs_option = kEpochsOption};
}

}  // namespace ambula
