// bench/networks.py compares the loss and all its gradients with PyTorch's.
#include "ambula/nn/self_supervised.h"

#include <cmath>
#include <numbers>

#include "ambula/nn/linear.h"
#include "ambula/nn/spectrogram.h"
#include "support/support.h"

namespace ambula::nn {
namespace {

TEST(SelfSupervised, LowersItsLossWhileTheSlowEncoderTrails) {
  const auto backbone = [] {
    Network network({6, 1});
    network.add("dense", dense(network.output(), 8));
    return network;
  };
  const auto add_noise = [](std::span<float> input, Random& random, double deviation) {
    for (float& value : input) value += static_cast<float>(deviation * random.normal());
  };
  SelfSupervised learner(backbone, 16, 1);
  const std::vector<float> initial = learner.network()[0].weights;
  std::vector<double> losses;
  learner.train(
      64,
      [&](size_t example, std::span<float> input) {
        Random random(example);
        std::ranges::fill(input, 0);
        add_noise(input, random, 1);
      },
      [&](std::span<float> input, Random& random) { add_noise(input, random, 0.1); },
      {.n_epochs = 20,
       .batch_size = 16,
       .learning_rate = 0.01,
       .on_epoch = [&](const Epoch& epoch) { losses.push_back(epoch.training_loss); }});
  EXPECT_LT(losses.back(), losses.front() / 2);
  const auto moved = [&](const Network& network) {
    double total = 0;
    for (size_t i = 0; i < initial.size(); ++i)
      total += std::abs(network[0].weights[i] - initial[i]);
    return total;
  };
  EXPECT_NEAR(moved(learner.slow_encoder()) / moved(learner.network()), 0.4, 0.25);
}

TEST(Spectrogram, PutsASineInItsBinNodeAndFrames) {
  // Two nodes; 3 samples are left over at the start. The second node has bin 2, from sample 19.
  const auto layer = spectrogram({2, 35}, 2, 16, 4);
  ASSERT_EQ(layer->output().length, 3 * 2);
  std::vector<float> in(70), out(layer->output().size()), scratch(layer->scratch_size());
  for (size_t s = 19; s < 35; ++s) in[35 + s] = std::sin(4 * std::numbers::pi * s / 16);
  layer->forward({false, 0, in, out, scratch});
  const auto power = [&](size_t bin, size_t frame, size_t node) {
    return std::exp(out[((bin - 1) * 3 + frame) * 2 + node]) - 0.01;
  };
  EXPECT_NEAR(power(2, 2, 1), 16 / 6.0, 1e-4);  // (N / 4)^2 over the taper's energy, 3 N / 8.
  EXPECT_NEAR(power(4, 2, 1) + power(2, 0, 1) + power(2, 2, 0), 0, 1e-5);
}

}  // namespace
}  // namespace ambula::nn
