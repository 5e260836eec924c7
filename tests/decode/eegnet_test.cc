#include "ambula/decode/eegnet.h"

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

}  // namespace
}  // namespace ambula
