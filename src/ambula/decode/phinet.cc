#include "ambula/decode/phinet.h"

#include <algorithm>

#include "ambula/decode/network_decoder.h"
#include "ambula/decode/typed_options.h"
#include "ambula/nn/activations.h"
#include "ambula/nn/batch_norm.h"
#include "ambula/nn/kernels.h"
#include "ambula/nn/lane_layers.h"
#include "ambula/nn/linear.h"

namespace ambula {
namespace {

constexpr CountOption kPretrainingEpochs{"pretraining_epochs", 15, 0, 100'000};

constexpr size_t kMaps = 16;
constexpr double kKernelS = 0.125;

constexpr double kSilencedShare = 0.25;  // The augmentation zeroes this share of the time.
constexpr double kDroppedShare = 0.1;    // It drops this share of the channels, on average.
constexpr double kNoiseDeviation = 0.1;

// The table of noise is as long as this many windows, and this many samples more.
constexpr int kNoiseTableWindows = 16;
constexpr int kNoiseTableExtraSamples = 4096;
// These replace the defaults that the other networks have.
constexpr double kDefaultDropout = 0.25;
constexpr double kDefaultLearningRate = 5e-3;

// Drawing new noise for every view would take longer than the network does, so views take random
// stretches of one table.
std::vector<float> noise_table(size_t least_size) {
  std::vector<float> noise(least_size + kNoiseTableExtraSamples);
  Random source(0);
  for (float& value : noise) value = static_cast<float>(kNoiseDeviation * source.normal());
  return noise;
}

std::unique_ptr<Decoder> make(const DecoderSpec& spec) {
  nn::Network net = fused_phinet_backbone(spec.shape);
  const size_t n_backbone = net.size();
  net.add("dropout", nn::dropout(net.output(), dropout_rate_of(spec)));
  net.add("head", nn::dense(net.output(), spec.n_classes));
  const size_t first_of_last_three = net.index_of("temporal");
  const auto pretrain = [spec, n_backbone](nn::Network& network, size_t n_examples,
                                           const nn::FillInput& fill, nn::TrainingOptions options) {
    options.n_epochs = kPretrainingEpochs.of(spec);
    nn::SelfSupervised learner([&] { return fused_phinet_backbone(spec.shape); },
                               std::min(options.batch_size, n_examples), options.seed);
    learner.train(n_examples, fill, time_first_augmentation(network.input()), options);
    nn::blend_weights(network, learner.network(), n_backbone, 1);
  };
  return network_decoder(spec, std::move(net), first_of_last_three, pretrain);
}

}  // namespace

nn::Network phinet_backbone(const WindowShape& shape) {
  nn::Network net({shape.n_columns(), shape.n_samples});
  net.add("spatial", nn::mix(net.output(), kMaps));
  net.add("temporal", nn::temporal_filter(net.output(), kernel_length(shape, kKernelS)));
  net.add("power", nn::log_power(net.output()));
  net.add("norm", nn::batch_norm(net.output()));
  return net;
}

nn::Augment eeg_augmentation(nn::Shape input) {
  const std::vector<float> noise = noise_table(kNoiseTableWindows * input.length);
  return [input, noise](std::span<float> values, Random& random) {
    const auto n_silenced = static_cast<size_t>(kSilencedShare * input.length);
    const size_t first_silenced = random.below(input.length - n_silenced + 1);
    for (size_t m = 0; m < input.n_maps; ++m) {
      const std::span<float> channel = nn::row(values, m, input.length);
      const float gain = random.uniform() < kDroppedShare ? 0 : 1;
      const float* added = &noise[random.below(noise.size() - input.length)];
      for (size_t s = 0; s < channel.size(); ++s) channel[s] = gain * channel[s] + added[s];
      std::ranges::fill(channel.subspan(first_silenced, n_silenced), 0);
    }
  };
}

nn::Network fused_phinet_backbone(const WindowShape& shape) {
  nn::Network net({shape.n_columns(), shape.n_samples});
  net.add("spatial", nn::lane_mix(net.output()));
  net.add("temporal", nn::lane_filter_power(net.output(), kernel_length(shape, kKernelS)));
  net.add("norm", nn::batch_norm(net.output()));
  return net;
}

nn::Augment time_first_augmentation(nn::Shape input) {
  return [input, noise = noise_table(input.size())](std::span<float> values, Random& random) {
    const auto n_silenced = static_cast<size_t>(kSilencedShare * input.length);
    const size_t first_silenced = random.below(input.length - n_silenced + 1);
    for (size_t m = 0; m < input.n_maps; ++m) {
      if (random.uniform() >= kDroppedShare) continue;
      for (size_t i = m; i < values.size(); i += input.n_maps) values[i] = 0;
    }
    nn::add(std::span(noise).subspan(random.below(noise.size() - values.size())), values);
    std::ranges::fill(values.subspan(first_silenced * input.n_maps, n_silenced * input.n_maps), 0);
  };
}

DecoderType phinet_decoder() {
  std::vector<DecoderOption> options = network_options();
  options.push_back(kPretrainingEpochs);
  std::ranges::find(options, "dropout", &DecoderOption::name)->default_value = kDefaultDropout;
  std::ranges::find(options, "learning_rate", &DecoderOption::name)->default_value =
      kDefaultLearningRate;
  return {.name = "phinet",
          .default_bands_hz = {{8, 30}},
          .options = options,
          .make = make,
          .can_be_tuned = true,
          .uses_unlabelled = true,
          .is_network = true,
          .epochs_option = kEpochsOption};
}

}  // namespace ambula
