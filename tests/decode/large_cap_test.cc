// `auto` on more channels than it decodes one by one.
#include <cmath>
#include <deque>

#include "ambula/core/error.h"
#include "ambula/core/random.h"
#include "ambula/decode/registry.h"
#include "ambula/geometry/riemann.h"
#include "support/support.h"

namespace ambula {
namespace {

// Each of 20 sources reaches a few neighbouring channels, and class 1 damps one of them. The rate
// is so high that the covariances skip samples.
class LargeCap : public ::testing::Test {
 protected:
  static constexpr size_t kChannels = 40;
  static constexpr size_t kDampedChannel = 14;

  void SetUp() override {
    for (size_t c = 0; c < kChannels; ++c) spec.shape.channels.push_back(fmt::format("E{}", c));
    for (size_t i = 0; i < 60; ++i) examples.push_back({draw(i % 2), i % 2, i});
    decoder = make_decoder(spec);
    decoder->fit(examples, {});
  }

  Window draw(size_t label) {
    std::vector<float>& window = windows.emplace_back(129 * 2 * kChannels);
    for (size_t first = 0; first < window.size(); first += kChannels) {
      for (size_t c = 0; c < kChannels; c += 2) {
        const double source = random.normal() * (c == kDampedChannel && label == 1 ? 0.5 : 1);
        for (size_t near = 0; near < 3; ++near) window[first + (c + near) % kChannels] += source;
      }
    }
    // Only the first band has the classes, so that they are no change of gain.
    for (size_t i = 0; i < window.size(); ++i)
      window[i] = i / kChannels % 2 == 0 ? window[i] + 0.1 * random.normal() : random.normal();
    return window;
  }

  static double log_odds(Decoder& one, Window window) {
    std::vector<double> p(2);
    one.predict(window, p);
    return std::log(p[1] / p[0]);
  }

  DecoderSpec spec{.name = "auto", .shape = {129, 2, {}, 256}};
  Random random{1};
  std::deque<std::vector<float>> windows;
  std::vector<Example> examples;
  std::unique_ptr<Decoder> decoder;
};

TEST_F(LargeCap, LearnsFromComponentsAndDecidesAlikeAfterSaving) {
  EXPECT_EQ(decoder->save().at("whiteners").shape, (std::vector<size_t>{2, 32, 32}));
  const auto loaded = make_decoder(spec);
  loaded->load(decoder->save());
  size_t n_right = 0;
  for (size_t i = 0; i < 40; ++i) {
    const Window window = draw(i % 2);
    EXPECT_EQ(log_odds(*loaded, window), log_odds(*decoder, window));
    n_right += (log_odds(*loaded, window) > 0) == (i % 2 == 1) ? 1 : 0;
  }
  EXPECT_GE(n_right, 36);
  std::vector<double> p(2);
  EXPECT_EQ(test::count_allocations([&] { loaded->predict(windows[0], p); }), 0);
  EXPECT_EQ(test::count_allocations([&] { loaded->adapt(windows[0], 0.5); }), 0);
}

TEST_F(LargeCap, TakesNoChannelsGainForAnIntention) {
  const auto mean_change = [&](size_t channel) {
    double change = 0;
    for (size_t i = 0; i < 20; ++i) {
      std::vector<float> changed = windows[i];
      for (size_t at = channel; at < changed.size(); at += kChannels) changed[at] *= 0.95F;
      change += (log_odds(*decoder, changed) - log_odds(*decoder, windows[i])) / 20;
    }
    return change;
  };
  for (size_t channel = kDampedChannel; channel < kDampedChannel + 3; ++channel)
    EXPECT_LT(std::abs(mean_change(channel)), 0.05 * decoder->log_odds_spread()) << channel;
}

TEST_F(LargeCap, KeepsTheComponentsOfTheModelThatItStartsFrom) {
  const Tensors earlier = decoder->save();
  decoder->fit(std::span(examples).first(20), {.from = &earlier});
  EXPECT_EQ(decoder->save().at("components").values, earlier.at("components").values);
}

TEST_F(LargeCap, LoadsAnOlderModelOfAllChannelsAndRefusesAnAnchorThatIsNone) {
  Tensors tensors = decoder->save();
  tensors.arrays["anchors"].values[3] = kChannels;
  EXPECT_THROW(decoder->load(tensors), InputError);

  tensors.arrays.erase("anchors");
  tensors.arrays.erase("components");
  std::vector<double> identities(2 * kChannels * kChannels);
  for (size_t i = 0; i < 2 * kChannels; ++i) identities[i * kChannels + i % kChannels] = 1;
  tensors.arrays["whiteners"] = {{2, kChannels, kChannels}, identities};
  const size_t n_features = 2 * tangent_vector_size(kChannels);
  tensors.arrays["weights"] = {{2, n_features}, std::vector<double>(2 * n_features)};
  tensors.arrays["biases"].values = {0, 1};
  decoder->load(tensors);
  EXPECT_NEAR(log_odds(*decoder, windows[0]), 1, 1e-9);
}

}  // namespace
}  // namespace ambula
