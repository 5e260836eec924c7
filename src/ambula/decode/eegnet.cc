#include "ambula/decode/eegnet.h"

#include <utility>

#include "ambula/decode/network_decoder.h"
#include "ambula/nn/activations.h"
#include "ambula/nn/batch_norm.h"
#include "ambula/nn/linear.h"

namespace ambula {
namespace {

constexpr size_t kTemporalFilters = 8;  // F1
constexpr size_t kDepth = 2;            // D
constexpr size_t kMaps = 16;            // F2
constexpr size_t kSeparableTaps = 16;

std::unique_ptr<Decoder> make(const DecoderSpec& spec) {
  const WindowShape& shape = spec.shape;

  nn::Network network = eegnet({shape.n_columns(), shape.n_samples}, kernel_length(shape, 0.5),
                               spec.n_classes, static_cast<float>(spec.settings.at("dropout")));
  // The last three: the separable convolution, its batch norm, and the head.
  const size_t first_of_last_three = network.index_of("separable");
  return network_decoder(spec, std::move(network), first_of_last_three);
}

}  // namespace

nn::Network eegnet(nn::Shape input, size_t kernel_length, size_t n_classes, float dropout_rate) {
  nn::Network net(input);
  net.add("spatial", nn::mix(input, kTemporalFilters * kDepth, /*max_norm=*/1));
  net.add("temporal", nn::temporal_filter(net.output(), kernel_length, kDepth));
  net.add("norm1", nn::batch_norm(net.output()));
  net.add("elu1", nn::elu_layer(net.output()));
  net.add("pool1", nn::mean_pool(net.output(), 4));
  net.add("dropout1", nn::dropout(net.output(), dropout_rate));
  net.add("separable", nn::temporal_filter(net.output(), kSeparableTaps));
  net.add("pointwise", nn::mix(net.output(), kMaps));
  net.add("norm2", nn::batch_norm(net.output()));
  net.add("elu2", nn::elu_layer(net.output()));
  net.add("pool2", nn::mean_pool(net.output(), 8));
  net.add("dropout2", nn::dropout(net.output(), dropout_rate));
  net.add("head", nn::dense(net.output(), n_classes, /*max_norm=*/0.25F));
  return net;
}

DecoderType eegnet_decoder() {
  return {.name = "eegnet",
          .default_bands_hz = {{8, 30}},
          .options = network_options(),
          .make = make,
          .can_be_tuned = true};
}

}  // namespace ambula
