// What every registered decoder must do.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "ambula/core/parallel.h"
#include "ambula/core/random.h"
#include "ambula/decode/registry.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::refuses;

// Noise, with a 12 Hz rhythm that is strong on the channel whose index is the class.
struct Rhythms {
  Rhythms(const DecoderSpec& spec, uint64_t seed) : windows(20 * spec.n_classes) {
    const WindowShape& shape = spec.shape;
    Random random(seed);
    for (std::vector<float>& window : windows) {
      const size_t label = examples.size() % spec.n_classes;
      const double phase = random.uniform(0, 2 * std::numbers::pi);
      for (size_t s = 0; s < shape.n_samples; ++s) {
        const double wave = std::sin(phase + 24 * std::numbers::pi * s / shape.sampling_rate_hz);
        for (size_t column = 0; column < shape.n_columns(); ++column) {
          // A rhythm that rose alike in every band would be a channel's gain.
          const bool rises = column % shape.n_channels() == label && column / shape.n_channels() < 4;
          const double amplitude_uv = rises ? 12 : 2;
          window.push_back(amplitude_uv * wave + 4 * random.normal());
        }
      }
      examples.push_back({window, label, examples.size()});
    }
  }

  // Changes each band's channels at each sample.
  void alter(size_t n_channels, const std::function<void(std::span<float>)>& change) {
    for (std::vector<float>& window : windows) {
      for (size_t i = 0; i < window.size(); i += n_channels) change({&window[i], n_channels});
    }
  }

  std::vector<std::vector<float>> windows;
  std::vector<Example> examples;
};

void common_average(std::span<float> frame) {
  const float mean = std::accumulate(frame.begin(), frame.end(), 0.0F) / frame.size();
  for (float& sample : frame) sample -= mean;
}

class DecoderContract : public ::testing::TestWithParam<std::string> {
 protected:
  // A network's threads wait for each other, which is slow when other tests hold the cores.
  DecoderContract() { set_thread_limit(1); }
  ~DecoderContract() override { set_thread_limit(0); }

  std::unique_ptr<Decoder> fitted(const Rhythms& data) const {
    auto decoder = make_decoder(spec);
    decoder->fit(data.examples, {});
    return decoder;
  }

  // Checks on the way that they are probabilities.
  std::vector<double> predict(Decoder& decoder, Window window) const {
    std::vector<double> probabilities(spec.n_classes);
    decoder.predict(window, probabilities);
    for (const double probability : probabilities) EXPECT_GE(probability, 0);
    EXPECT_NEAR(std::accumulate(probabilities.begin(), probabilities.end(), 0.0), 1, 1e-9);
    return probabilities;
  }

  double accuracy(Decoder& decoder, const Rhythms& data) const {
    double n_right = 0;
    for (const Example& example : data.examples) {
      const std::vector<double> probabilities = predict(decoder, example.window);
      if (probabilities[example.label] > 0.5) ++n_right;
    }
    return n_right / data.examples.size();
  }

  // On new data, with the same change made to both sets.
  double accuracy_after(const std::function<void(std::span<float>)>& change) const {
    Rhythms training(spec, 1), unseen(spec, 2);
    training.alter(spec.shape.n_channels(), change);
    unseen.alter(spec.shape.n_channels(), change);
    const auto reloaded = make_decoder(spec);
    reloaded->load(fitted(training)->save());
    return accuracy(*reloaded, unseen);
  }

  double plain_accuracy() const {
    return accuracy_after([](std::span<float>) {});
  }

  // So few windows make one step an epoch, and a network needs larger steps, and all of them.
  DecoderSpec spec{GetParam(),
                   decoder_type(GetParam()).is_network
                       ? DecoderSettings{{"learning_rate", 0.01}, {"patience", 0}}
                       : DecoderSettings{},
                   {128,
                    std::max<size_t>(1, decoder_type(GetParam()).default_bands_hz.size()),
                    {"C3", "Cz", "C4", "FC1", "FC2", "CP1", "CP2", "Fz", "Pz"},
                    128}};
};

TEST_P(DecoderContract, LearnsTwoAndThreeClasses) {
  for (const size_t n_classes : {2, 3}) {
    spec.n_classes = n_classes;
    EXPECT_GE(plain_accuracy(), 0.9) << n_classes;
  }
}

TEST_P(DecoderContract, LearnsFromTheLastOfSeveralBands) {
  spec.shape.n_bands = 2;
  Random random(3);
  size_t n_frames = 0;
  const auto drown_first_band = [&](std::span<float> frame) {
    if (n_frames++ % 2 == 0) std::ranges::generate(frame, [&] { return random.normal(); });
  };
  EXPECT_GE(accuracy_after(drown_first_band), 0.9);
}

TEST_P(DecoderContract, WeighsClassesEqually) {
  // Both classes hold the same windows, one of them four times over.
  Rhythms data(spec, 1);
  data.examples.clear();
  for (size_t i = 0; i < data.windows.size(); ++i) {
    for (const size_t label : {0, 0, 0, 0, 1}) data.examples.push_back({data.windows[i], label, i});
  }
  const auto decoder = fitted(data);
  double mean = 0;
  for (const auto& window : data.windows)
    mean += predict(*decoder, window)[1] / data.windows.size();
  EXPECT_NEAR(mean, 0.5, 0.1);
}

TEST_P(DecoderContract, LearnsFromRankDeficientData) {
  EXPECT_GE(accuracy_after(common_average), 0.9);
  EXPECT_GE(accuracy_after([](std::span<float> frame) { frame[4] = 0; }), 0.9);
  EXPECT_GE(accuracy_after([](std::span<float> frame) { frame[4] = frame[5]; }), 0.9);
  EXPECT_GE(accuracy_after([](std::span<float> frame) { std::ranges::fill(frame.subspan(2), 7); }),
            0.9);
}

TEST_P(DecoderContract, SurvivesFlatAndHugeWindows) {
  Rhythms data(spec, 1);
  const auto clean = fitted(data);
  std::ranges::fill(data.windows[0], 0);
  predict(*clean, data.windows[0]);
  for (float& sample : data.windows[1]) sample *= 1e6;
  predict(*clean, data.windows[1]);
  accuracy(*fitted(data), data);
  accuracy_after([](std::span<float> frame) { std::ranges::fill(frame, 0); });
}

TEST_P(DecoderContract, SurvivesOneChannelAndFewerSamplesThanChannels) {
  for (const size_t n_samples : {1, 2, 5}) {
    spec.shape.n_samples = n_samples;
    plain_accuracy();
  }
  spec.shape = {128, spec.shape.n_bands, {"Cz"}, 128};
  plain_accuracy();
}

TEST_P(DecoderContract, SurvivesOneWindowOfEachClass) {
  Rhythms data(spec, 1);
  data.examples.resize(2);
  accuracy(*fitted(data), Rhythms(spec, 2));
}

TEST_P(DecoderContract, RefusesAClassWithoutExamples) {
  const Rhythms data(spec, 1);
  spec.n_classes = 3;
  EXPECT_TRUE(refuses([&] { fitted(data); }, {"class 3", "no windows"}));
}

TEST_P(DecoderContract, PredictsTheSameBitsAfterSavingAndInAnyOrder) {
  spec.n_classes = 3;
  const Rhythms data(spec, 1);
  const auto original = fitted(data);
  const auto reloaded = make_decoder(spec);
  reloaded->load(parse_safetensors(to_safetensors(original->save())));
  for (const auto& window : data.windows) {
    predict(*reloaded, data.windows.back());
    EXPECT_EQ(predict(*reloaded, window), predict(*original, window));
  }
}

TEST_P(DecoderContract, FitsTheSameBitsOnAnyNumberOfThreadsAndAfterAnotherFit) {
  const Rhythms data(spec, 1);
  if (decoder_type(spec.name).is_network) spec.settings["epochs"] = 5;
  const Tensors alone = fitted(data)->save();
  set_thread_limit(3);
  const auto decoder = fitted(Rhythms(spec, 2));
  decoder->fit(data.examples, {});
  EXPECT_EQ(decoder->save(), alone);
}

TEST_P(DecoderContract, RefusesWrongTensors) {
  const Tensors good = fitted(Rhythms(spec, 1))->save();
  ASSERT_FALSE(good.arrays.empty());
  for (const auto& entry : good.arrays) {
    const std::string& name = entry.first;
    Tensors missing = good, reshaped = good, spoilt = good;
    missing.arrays.erase(name);
    reshaped.arrays[name].shape.push_back(1);
    spoilt.arrays[name].values[0] = NAN;
    const bool is_optional = name == "radii" || name == "blind_to_gain";  // In older models.
    for (const Tensors& bad : {is_optional ? spoilt : missing, reshaped, spoilt}) {
      EXPECT_TRUE(refuses([&] { make_decoder(spec)->load(bad); }, {name}));
    }
  }
  spec.n_classes = 3;
  EXPECT_TRUE(refuses([&] { make_decoder(spec)->load(good); }, {}));
}

TEST_P(DecoderContract, PredictsWithoutAllocating) {
  const Rhythms data(spec, 1);
  const auto decoder = make_decoder(spec);
  decoder->load(fitted(data)->save());
  std::vector<double> probabilities(2);
  EXPECT_EQ(test::count_allocations([&] { decoder->predict(data.windows[0], probabilities); }), 0);
  EXPECT_EQ(test::count_allocations([&] { decoder->adapt(data.windows[0], 0.5); }), 0);
}

std::vector<std::string> decoder_names() {
  std::vector<std::string> names;
  for (const DecoderType& type : decoder_types()) {
    if (!type.is_timed) names.push_back(type.name);  // The others are in features_test.cc.
  }
  return names;
}

INSTANTIATE_TEST_SUITE_P(Registered, DecoderContract, ::testing::ValuesIn(decoder_names()),
                         [](const auto& instance) { return instance.param; });

class TangentOptions : public DecoderContract {};

TEST_P(TangentOptions, WorkAtTheirLimitsOnRankDeficientData) {
  for (const double c : {1e-6, 1e6}) {
    for (const double shrinkage : {1e-300, 0.5}) {
      spec.settings = {{"c", c}, {"shrinkage", shrinkage}};
      spec.shape.n_samples = 128;
      EXPECT_GE(accuracy_after(common_average), 0.9) << c << " " << shrinkage;
      spec.shape.n_samples = 3;
      accuracy_after(common_average);
    }
  }
}

TEST_P(TangentOptions, ChangeTheFit) {
  const Rhythms data(spec, 1);
  const auto confidence = [&](DecoderSettings settings) {
    spec.settings = std::move(settings);
    return predict(*fitted(data), data.windows[0])[0];
  };
  EXPECT_LT(confidence({{"c", 0.01}}), confidence({}));
  EXPECT_LT(confidence({{"shrinkage", 0.9}}), confidence({}));
}

TEST_P(TangentOptions, AboveAKilohertzOnlyEveryFewSamplesCount) {
  spec.shape.sampling_rate_hz = 2048;
  spec.shape.n_samples = 1023;
  Rhythms data(spec, 1);
  const auto decoder = fitted(data);
  EXPECT_GE(accuracy(*decoder, Rhythms(spec, 2)), 0.9);
  const std::vector<double> before = predict(*decoder, data.windows[0]);
  data.windows[0][1021 * spec.shape.n_columns()] += 100;
  EXPECT_EQ(predict(*decoder, data.windows[0]), before);
  data.windows[0].back() += 100;
  EXPECT_NE(predict(*decoder, data.windows[0]), before);
}

INSTANTIATE_TEST_SUITE_P(Tangent, TangentOptions, ::testing::Values("tangent"));

TEST(Registry, FillsInDefaults) {
  EXPECT_EQ(complete_settings(decoder_type("tangent"), {{"shrinkage", 0.2}}),
            (DecoderSettings{{"c", 1}, {"shrinkage", 0.2}}));
}

TEST(Registry, RefusesBadSpecsAndListsTheChoices) {
  const WindowShape shape{10, 1, {"Cz"}, 100};
  const auto refused = [](const DecoderSpec& spec, std::initializer_list<std::string_view> parts) {
    return refuses([&] { make_decoder(spec); }, parts);
  };
  EXPECT_TRUE(refused({"svm", {}, shape}, {"'svm'", "tangent", "mdm", "fbcsp"}));
  EXPECT_TRUE(refused({"tangent", {{"gamma", 1}}, shape}, {"'gamma'", "c, shrinkage"}));
  EXPECT_TRUE(refused({"tangent", {{"shrinkage", 2}}, shape}, {"'shrinkage'", "from 0 to 1"}));
  EXPECT_TRUE(refused({"tangent", {{"c", NAN}}, shape}, {"'c'"}));
  EXPECT_TRUE(refused({"fbcsp", {{"filters_per_band", 2.5}}, shape}, {"2.5", "whole"}));
  EXPECT_TRUE(refused({"mdm", {}, shape, 1}, {"at least 2 classes"}));
  EXPECT_TRUE(refused({"mdm", {}, {10, 1, {}, 100}}, {"channel"}));
}

}  // namespace
}  // namespace ambula
