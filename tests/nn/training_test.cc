#include <algorithm>
#include <cmath>

#include "ambula/nn/activations.h"
#include "ambula/nn/adam.h"
#include "ambula/nn/batch_norm.h"
#include "ambula/nn/graph.h"
#include "ambula/nn/linear.h"
#include "ambula/nn/train_classifier.h"
#include "support/support.h"

namespace ambula::nn {
namespace {

void fill_example(size_t example, std::span<float> input) {
  Random random(example);
  for (float& value : input) value = static_cast<float>(0.3 + random.normal());
}

using MakeLayer = std::unique_ptr<Layer> (*)(Shape);

// The first layer's weights check the gradient of the middle one's input.
Network sandwich(MakeLayer make) {
  Network network({3, 21});
  network.add("first", mix(network.output(), 4));
  network.add("middle", make(network.output()));
  network.add("head", dense(network.output(), 3));
  network.initialise(1);
  return network;
}

// A layer with kinks needs a step so short that it crosses none.
constexpr float kShortStep = 2e-4F;

void expect_finite_differences(MakeLayer make, float step = 4e-3F) {
  Network network = sandwich(make);
  Random random(2);
  for (float& weight : network[1].weights) weight += static_cast<float>(0.2 * random.normal());
  Backpropagation backpropagation(network, 4);
  const auto loss = [&] {
    const Loss entropy = [](size_t e, auto logits, auto gradient) {
      return cross_entropy(logits, e % 3, 0.25, gradient);
    };
    backpropagation.forward(4, fill_example, 7);
    return backpropagation.backward(entropy, {2, entropy});
  };
  loss();
  const std::vector<std::vector<float>> gradients = backpropagation.gradients();

  for (size_t layer = 0; layer < network.size(); ++layer) {
    for (size_t i = 0; i < gradients[layer].size(); ++i) {
      float& weight = network[layer].weights[i];
      const float kept = weight;
      const auto loss_at = [&](float offset) {
        weight = kept + offset;
        const double value = loss();
        weight = kept;
        return value;
      };
      const double slope = (loss_at(step) - loss_at(-step)) / (2 * step);
      ASSERT_NEAR(gradients[layer][i], slope, 3e-4 + 2e-3 * std::abs(slope)) << layer << " " << i;
    }
  }
  EXPECT_GT(std::ranges::max(gradients[0]), 0.02);
}

TEST(Gradient, Mix) {
  expect_finite_differences([](Shape in) { return mix(in, 5); });
}
TEST(Gradient, EvenSharedFilter) {
  expect_finite_differences([](Shape in) { return temporal_filter(in, 6, 2); });
}
TEST(Gradient, OddFilterLongerThanTheInput) {
  expect_finite_differences([](Shape in) { return temporal_filter(in, 35); });
}
TEST(Gradient, Dense) {
  expect_finite_differences([](Shape in) { return dense(in, 5); });
}
TEST(Gradient, BatchNorm) { expect_finite_differences(batch_norm); }
TEST(Gradient, Elu) { expect_finite_differences(elu_layer); }
TEST(Gradient, Relu) { expect_finite_differences(relu_layer, kShortStep); }
TEST(Gradient, LogPower) { expect_finite_differences(log_power); }
TEST(Gradient, Delays) {
  expect_finite_differences([](Shape in) { return delays(in, 3, 3); });
}
TEST(Gradient, Neighbours) {
  expect_finite_differences([](Shape in) { return with_neighbours(in, {{1, 2}, {0}, {}}); });
}
TEST(Gradient, MaxOverPairs) {
  expect_finite_differences([](Shape in) { return max_over_pairs(in, 3); }, kShortStep);
}
TEST(Gradient, MeanOverTime) {
  expect_finite_differences([](Shape in) { return mean_over_time(in, 3); });
}
TEST(Gradient, MeanPool) {
  expect_finite_differences([](Shape in) { return mean_pool(in, 4); });
}
TEST(Gradient, MeanPoolOfAnyWidth) {
  expect_finite_differences([](Shape in) { return mean_pool(in, 5); });
}
TEST(Gradient, Dropout) {
  expect_finite_differences([](Shape in) { return dropout(in, 0.4F); });
}

TEST(Dropout, DropsItsShareAndKeepsTheMean) {
  const std::vector<float> ones(20'000, 1);
  std::vector<float> out(ones.size());
  std::vector<float> scratch(ones.size());
  dropout({1, ones.size()}, 0.25F)->forward({true, 1, ones, out, scratch});
  EXPECT_NEAR(std::ranges::count(out, 0.0F), 5000, 200);
  EXPECT_FLOAT_EQ(std::ranges::max(out), 4.0F / 3);
}

TEST(Adam, MatchesTwoStepsWorkedOutByHand) {
  Adam adam;
  std::vector<float> weights{1};
  adam.step(weights, std::vector<float>{2}, 0.1);
  EXPECT_NEAR(weights[0], 0.9, 1e-5);
  adam.step(weights, std::vector<float>{-1}, 0.1);
  EXPECT_NEAR(weights[0], 0.9 - 0.1 * (0.08 / 0.19) / std::sqrt(0.004996 / 0.001999), 1e-5);
}

TEST(MaxNorm, ShortensOnlyTheUnitsThatAreTooLong) {
  const auto layer = mix({2, 1}, 2, 1);
  layer->weights = {3, 4, 0.3F, 0.4F};
  layer->constrain();
  EXPECT_EQ(layer->weights, (std::vector<float>{0.6F, 0.8F, 0.3F, 0.4F}));
}

// Labels that have nothing to do with the noise, so the network can only overfit.
LabelledExamples unlearnable() {
  LabelledExamples examples{fill_example};
  for (size_t i = 0; i < 60; ++i) {
    examples.labels.push_back(i % 3);
    (i < 39 ? examples.training : examples.held_out).push_back(i);
  }
  return examples;
}

TEST(TrainClassifier, StopsEarlyAndKeepsTheBestEpoch) {
  Network network = sandwich(batch_norm);
  std::vector<double> losses;
  std::vector<Tensors> states;
  const auto keep = [&](const Epoch& epoch) {
    losses.push_back(*epoch.held_out_loss);
    states.push_back(network.save());
  };
  train_classifier(network, unlearnable(),
                   {.n_epochs = 500, .learning_rate = 0.01, .patience = 5, .on_epoch = keep});
  const size_t best = std::ranges::min_element(losses) - losses.begin();
  EXPECT_EQ(losses.size(), best + 1 + 5);
  EXPECT_EQ(network.save(), states[best]);
}

TEST(TrainClassifier, LeavesFrozenLayersAndStopsMovingAtARateOfZero) {
  Network network = sandwich(batch_norm);
  std::vector<Tensors> states{network.save()};
  const auto keep = [&](const Epoch&) { states.push_back(network.save()); };
  train_classifier(network, unlearnable(),
                   {.n_epochs = 2, .final_rate_share = 0, .first_trained = 2, .on_epoch = keep});
  for (const auto& [name, tensor] : states[0].arrays)
    EXPECT_EQ(tensor == states[1].at(name), name != "head.weights") << name;
  EXPECT_EQ(states[1], states[2]);
}

TEST(TrainClassifier, ADivergingLossIsAnError) {
  Network network = sandwich(elu_layer);
  EXPECT_TRUE(
      test::refuses([&] { train_classifier(network, unlearnable(), {.learning_rate = 100}); },
                    {"diverged", "learning_rate"}));
}

}  // namespace
}  // namespace ambula::nn
