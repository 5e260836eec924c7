#include "ambula/decode/eegnet.h"

#include <hwy/targets.h>

#include <algorithm>
#include <cmath>

#include "ambula/nn/kernels.h"
#include "ambula/nn/train_classifier.h"
#include "support/support.h"

namespace ambula {
namespace {

TEST(Eegnet, MixingFirstAndWithoutTheFirstBatchNormEqualsThePublishedOrder) {
  const Tensors& published = test::reference("decode/eegnet_reference.py");
  nn::Network network = eegnet({5, 70}, 20, 3, 0);
  network.initialise(0);
  for (const char* name : {"spatial", "temporal", "separable", "pointwise", "head"}) {
    std::vector<float>& weights = network[network.index_of(name)].weights;
    ASSERT_EQ(weights.size(), published.at(name).values.size());
    std::ranges::copy(published.at(name).values, weights.begin());
  }
  nn::Backpropagation batch(network, 6);
  batch.forward(
      6,
      [&](size_t e, std::span<float> input) {
        std::copy_n(&published.at("input").values[e * input.size()], input.size(), input.begin());
      },
      0);
  std::vector<double> logits;
  for (size_t e = 0; e < 6; ++e)
    std::ranges::copy(batch.value(e, network.size()), std::back_inserter(logits));
  EXPECT_TRUE(test::all_near(logits, published.at("logits").values, 1e-4));
}

TEST(Eegnet, HasThePublishedWeightsLessThoseOfTheFirstBatchNorm) {
  const nn::Network network = eegnet({64, 128}, 64, 2, 0.5F);
  size_t n_weights = 0;
  for (size_t i = 0; i < network.size(); ++i) n_weights += network[i].weights.size();
  EXPECT_EQ(n_weights, 2258 - 16);
}

// Returns a training batch's logits, statistics and gradients, and then one decision.
Tensors both_passes(nn::Network network) {
  constexpr size_t kBatch = 3;
  network.initialise(1);
  Tensors weights = network.save();
  Random random(2);
  for (double& weight : weights.arrays["norm1.weights"].values) weight += 0.3 * random.normal();
  network.load(weights);
  const auto fill = [&](size_t example, std::span<float> input) {
    Random noise(example);
    for (float& value : input) value = static_cast<float>(0.3 + noise.normal());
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

void expect_fused_equals_plain(nn::Shape input, size_t n_taps) {
  nn::Network fused = fused_eegnet(input, n_taps, 2, 0);
  ASSERT_TRUE(fused[0].takes_time_first());
  const Tensors found = both_passes(std::move(fused));
  const Tensors wanted = both_passes(eegnet(input, n_taps, 2, 0));
  ASSERT_EQ(found.arrays.size(), wanted.arrays.size());
  for (const auto& [name, array] : wanted.arrays) {
    const auto [least, most] = std::ranges::minmax(array.values);
    EXPECT_TRUE(test::all_near(found.at(name).values, array.values, 1e-4 * std::max(-least, most)))
        << name << " with " << input.length << " samples";
  }
}

TEST(Eegnet, TheFusedBlockEqualsItsSeparateLayers) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    expect_fused_equals_plain({32, 512}, 256);  // It fills the transform exactly.
    expect_fused_equals_plain({27, 400}, 100);
    expect_fused_equals_plain({3, 131}, 63);  // The pooling leaves samples over.
    expect_fused_equals_plain({9, 30}, 64);   // The kernel is longer than the window.
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace ambula
