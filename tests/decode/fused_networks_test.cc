// Each network's fast layers against their plain twins, on every instruction set.
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/electrodes.h"
#include "ambula/decode/eegnet.h"
#include "ambula/decode/phinet.h"
#include "ambula/decode/tgcn.h"
#include "ambula/nn/kernels.h"
#include "ambula/nn/linear.h"
#include "ambula/nn/train_classifier.h"
#include "support/support.h"

namespace ambula {
namespace {

// Returns a training batch's logits, statistics and gradients, and then one decision.
Tensors both_passes(nn::Network network) {
  constexpr size_t kBatch = 3;
  network.initialise(1);
  Tensors weights = network.save();
  Random random(2);
  for (auto& [name, array] : weights.arrays) {
    // Some of the scales turn negative, which makes the pooling keep the smaller input.
    if (name.find("norm") == std::string::npos || !name.ends_with(".weights")) continue;
    for (double& weight : array.values) weight += random.normal();
  }
  network.load(weights);
  const auto fill = [&](size_t example, std::span<float> input) {
    Random noise(example);
    // Batch norm would magnify the rounding of examples whose power is nearly the same.
    for (size_t m = 0; m < network.input().n_maps; ++m) {
      const double gain = std::exp(noise.normal() / 2);
      for (float& value : nn::row(input, m, network.input().length))
        value = static_cast<float>(0.3 + gain * noise.normal());
    }
    if (network[0].takes_time_first())
      nn::transpose(std::vector(input.begin(), input.end()), network.input().length, input);
  };
  std::vector<double> logits(2 * kBatch);
  nn::Backpropagation batch(network, kBatch);
  batch.forward(kBatch, fill, 0);
  batch.backward([&](size_t e, std::span<const float> output, std::span<float> gradient) {
    std::ranges::copy(output, &logits[2 * e]);
    return nn::cross_entropy(output, e % 2, 1, gradient);
  });
  nn::Workspace workspace(network);
  fill(kBatch, workspace.input());
  std::ranges::copy(workspace.infer(), std::back_inserter(logits));
  for (size_t i = 0; i < network.size(); ++i) network[i].weights = batch.gradients()[i];
  Tensors found = network.save();
  found.arrays["logits"] = {{logits.size()}, logits};
  return found;
}

void expect_equal_passes(nn::Network fused, nn::Network plain) {
  const size_t n_samples = plain.input().length;
  const Tensors found = both_passes(std::move(fused));
  const Tensors wanted = both_passes(std::move(plain));
  ASSERT_EQ(found.arrays.size(), wanted.arrays.size());
  for (const auto& [name, array] : wanted.arrays) {
    const auto [least, most] = std::ranges::minmax(array.values);
    EXPECT_TRUE(test::all_near(found.at(name).values, array.values, 1e-4 * std::max(-least, most)))
        << name << " with " << n_samples << " samples";
  }
}

WindowShape cap(size_t n_channels, size_t n_samples, double rate_hz, size_t n_bands = 1) {
  WindowShape shape{n_samples, n_bands, channel_preset("central32").value(), rate_hz};
  shape.channels.resize(n_channels);
  return shape;
}

nn::Network with_head(nn::Network backbone) {
  backbone.add("head", nn::dense(backbone.output(), 2));
  return backbone;
}

class FusedNetworks : public ::testing::TestWithParam<int64_t> {
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};
INSTANTIATE_TEST_SUITE_P(Targets, FusedNetworks,
                         ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()));

TEST_P(FusedNetworks, EegnetEqualsItsSeparateLayers) {
  const auto expect_equal = [](nn::Shape input, size_t n_taps) {
    nn::Network fused = fused_eegnet(input, n_taps, 2, 0);
    ASSERT_TRUE(fused[0].takes_time_first());
    expect_equal_passes(std::move(fused), eegnet(input, n_taps, 2, 0));
  };
  expect_equal({32, 512}, 256);  // It fills the transform exactly.
  expect_equal({27, 400}, 100);
  expect_equal({3, 131}, 63);  // The pooling leaves samples over.
  expect_equal({9, 30}, 64);   // The kernel is longer than the window.
}

// The last shapes have an odd frame and two bands, too few nodes for the lanes, and one frame.
TEST_P(FusedNetworks, TgcnEqualsItsSeparateLayers) {
  for (const WindowShape& shape : {cap(32, 512, 512), cap(27, 400, 200), cap(17, 110, 180, 2),
                                   cap(5, 160, 160), cap(16, 20, 128)})
    expect_equal_passes(fused_tgcn(shape, 2, 0), tgcn(shape, 2, 0));
}

// The last shapes have two bands, a kernel that is longer than the window, and two taps.
TEST_P(FusedNetworks, PhinetEqualsItsSeparateLayers) {
  for (const WindowShape& shape :
       {cap(32, 512, 512), cap(27, 400, 200), cap(3, 131, 500, 2), cap(9, 30, 512), cap(2, 7, 16)})
    expect_equal_passes(with_head(fused_phinet_backbone(shape)), with_head(phinet_backbone(shape)));
}

TEST_P(FusedNetworks, TgcnGivesNoNumberForAnInputThatOverflows) {
  nn::Network network = fused_tgcn(cap(27, 400, 200), 2, 0);
  network.initialise(1);
  nn::Workspace workspace(network);
  workspace.input()[5000] = 1e30F;
  EXPECT_TRUE(std::isnan(workspace.infer()[0]));
}

TEST(Augmentation, SilencesDropsAndAddsAsMuchInEitherLayout) {
  const nn::Shape shape{20, 100};
  for (const nn::Augment& augment : {eeg_augmentation(shape), time_first_augmentation(shape)}) {
    constexpr int kViews = 200;
    Random random(1);
    double n_dropped = 0;
    double noise_power = 0;
    for (int i = 0; i < kViews; ++i) {
      std::vector<float> view(shape.size(), 10);
      augment(view, random);
      ASSERT_EQ(std::ranges::count(view, 0), 500);
      for (const float value : view) {
        n_dropped += value != 0 && value < 5 ? 1 : 0;
        noise_power += std::pow(value - (value < 5 ? 0 : 10), 2);
      }
    }
    EXPECT_NEAR(n_dropped / (1500 * kViews), 0.1, 0.015);
    EXPECT_NEAR(std::sqrt(noise_power / (1500 * kViews)), 0.1, 0.005);
  }
}

}  // namespace
}  // namespace ambula
