#include "ambula/decode/eegnet.h"

#include <utility>

#include "ambula/decode/network_decoder.h"
#include "ambula/nn/activations.h"
#include "ambula/nn/batch_norm.h"
#include "ambula/nn/fused_block.h"
#include "ambula/nn/linear.h"

namespace ambula {
namespace {

// The sizes are those of EEGNet-8,2 (Lawhern et al. 2018), where the first three are F1, D and F2.
constexpr size_t kTemporalFilters = 8;
constexpr size_t kDepth = 2;  // Each temporal filter has this many spatial filters.
constexpr size_t kMaps = 16;
constexpr size_t kSeparableTaps = 16;

constexpr double kTemporalKernelS = 0.5;
constexpr int kFirstPoolWidth = 4;
constexpr int kSecondPoolWidth = 8;
constexpr int kSpatialMaxNorm = 1;
constexpr float kHeadMaxNorm = 0.25F;

void add_later_layers(size_t n_classes, float dropout_rate, nn::Network& net) {
  net.add("dropout1", nn::dropout(net.output(), dropout_rate));
  net.add("separable", nn::temporal_filter(net.output(), kSeparableTaps));
  net.add("pointwise", nn::mix(net.output(), kMaps));
  net.add("norm2", nn::batch_norm(net.output()));
  net.add("elu2", nn::elu_layer(net.output()));
  net.add("pool2", nn::mean_pool(net.output(), kSecondPoolWidth));
  net.add("dropout2", nn::dropout(net.output(), dropout_rate));
  net.add("head", nn::dense(net.output(), n_classes, kHeadMaxNorm));
}

std::unique_ptr<Decoder> make(const DecoderSpec& spec) {
  const WindowShape& shape = spec.shape;

  nn::Network network =
      fused_eegnet({shape.n_columns(), shape.n_samples}, kernel_length(shape, kTemporalKernelS),
                   spec.n_classes, dropout_rate_of(spec));
  // Tune::kLastThree trains the separable convolution, its batch norm and the head.
  const size_t first_of_last_three = network.index_of("separable");
  return network_decoder(spec, std::move(network), first_of_last_three);
}

LearnedFilters first_layer_filters(const Tensors& weights, size_t n_channels,
                                   std::span<const std::array<double, 2>> bands_hz) {
  const std::span<const double> spatial = weights.at("spatial.weights").values;
  const std::span<const double> temporal = weights.at("temporal.weights").values;
  const size_t n_columns = bands_hz.size() * n_channels;
  const size_t n_filters = spatial.size() / n_columns / 2;  // Each has two spatial filters.
  const size_t n_taps = temporal.size() / n_filters;
  LearnedFilters learned{
      "eegnet-spatial",
      "EEGNet's two spatial filters for each temporal one, on its first band. Weights also "
      "cancel noise, so they need not show where a signal comes from."};
  learned.temporal_figure = "eegnet-temporal";
  learned.temporal_caption = "The gains of EEGNet's temporal filters.";
  for (size_t f = 0; f < n_filters; ++f) {
    const std::string name = std::to_string(f + 1);
    learned.temporal.push_back({name, temporal.subspan(f * n_taps, n_taps)});
    for (size_t d = 0; d < 2; ++d)
      learned.spatial.push_back(
          {name + "ab"[d], spatial.subspan((2 * f + d) * n_columns, n_channels)});
  }
  return learned;
}

}  // namespace

nn::Network eegnet(nn::Shape input, size_t kernel_length, size_t n_classes, float dropout_rate) {
  nn::Network net(input);
  net.add("spatial", nn::mix(input, kTemporalFilters * kDepth, kSpatialMaxNorm));
  net.add("temporal", nn::temporal_filter(net.output(), kernel_length, kDepth));
  net.add("norm1", nn::batch_norm(net.output()));
  net.add("elu1", nn::elu_layer(net.output()));
  net.add("pool1", nn::mean_pool(net.output(), kFirstPoolWidth));
  add_later_layers(n_classes, dropout_rate, net);
  return net;
}

nn::Network fused_eegnet(nn::Shape input, size_t kernel_length, size_t n_classes,
                         float dropout_rate) {
  auto block = nn::fused_block(input, kernel_length, kSpatialMaxNorm);
  if (!block) return eegnet(input, kernel_length, n_classes, dropout_rate);
  nn::Network net(input);
  net.add("block1", std::move(block));
  add_later_layers(n_classes, dropout_rate, net);
  return net;
}

DecoderType eegnet_decoder() {
  return {.name = "eegnet",
          .default_bands_hz = {{8, 30}},
          .options = network_options(),
          .make = make,
          .can_be_tuned = true,
          .is_network = true,
          .learned_filters = first_layer_filters,
          .epochs_option = kEpochsOption};
}

}  // namespace ambula
