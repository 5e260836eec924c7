#include <cmath>
#include <deque>

#include "ambula/classify/temperature.h"
#include "ambula/core/lists.h"
#include "ambula/core/random.h"
#include "ambula/decode/registry.h"
#include "ambula/decode/rest_share.h"
#include "ambula/geometry/recentring.h"
#include "support/support.h"

namespace ambula {
namespace {

const Tensor& reference(const std::string& name) {
  return test::reference("decode/auto_reference.py").at(name);
}

Matrix matrix(const std::string& name) {
  return {reference(name).shape[0], reference(name).shape[1], reference(name).values};
}

TEST(MovingReference, MeasuresFromWhereItWasMovedAsPyRiemannDoes) {
  MovingReference point(matrix("home_whitener"));
  std::vector<double> vector(10);
  point.from_home(matrix("there"), vector);
  EXPECT_TRUE(test::all_near(vector, reference("there_from_home").values, 1e-9));
  point.move_to(vector);
  point.from_here(matrix("there"), vector);
  EXPECT_NEAR(dot(vector, vector), 0, 1e-18);
  point.from_here(matrix("other"), vector);
  EXPECT_NEAR(std::sqrt(dot(vector, vector)), reference("distance").values[0], 1e-9);
}

TEST(Calibration, FindsSciPysFactor) {
  const Labels labels(each(reference("labels").values, [](double k) { return size_t(k); }), 3);
  EXPECT_NEAR(calibration_factor(matrix("scores"), labels, 15), reference("factor").values[0],
              1e-6);
}

// White noise on six channels. Class 1 damps Cz to `depth` of its amplitude.
class Auto : public ::testing::Test {
 protected:
  Window draw(size_t label) {
    std::vector<float>& window = windows.emplace_back();
    for (size_t i = 0; i < spec.shape.n_samples * 6; ++i)
      window.push_back(random.normal() * (i % 6 == 0 ? cz_gain * (label == 1 ? depth : 1) : 1));
    return window;
  }

  std::unique_ptr<Decoder> fitted(size_t n_trials, const FitOptions& options = {}) {
    std::vector<Example> examples;
    examples.reserve(n_trials);
    for (size_t i = 0; i < n_trials; ++i) examples.push_back({draw(i % 2), i % 2, i});
    auto decoder = make_decoder(spec);
    decoder->fit(examples, options);
    return decoder;
  }

  double move_probability(Decoder& decoder, size_t label) {
    std::vector<double> p(2);
    decoder.predict(draw(label), p);
    return p[1];
  }

  double share_taken_for_moving(Decoder& decoder, size_t label) {
    double share = 0;
    for (int i = 0; i < 400; ++i) share += move_probability(decoder, label) > 0.5 ? 1.0 / 400 : 0;
    return share;
  }

  double accuracy(Decoder& decoder) {
    return (1 - share_taken_for_moving(decoder, 0) + share_taken_for_moving(decoder, 1)) / 2;
  }

  // Ten minutes, in turns of 5 s.
  void live_through(Decoder& decoder, bool moves) {
    for (size_t i = 0; i < 1200; ++i) decoder.adapt(draw(moves ? i / 10 % 2 : 0), 0.5);
  }

  DecoderSpec spec{.name = "auto",
                   .shape = {64, 1, {"Cz", "C3", "C4", "FCz", "CPz", "Pz"}, 128},
                   .has_rest = true};
  double depth = 0.72;
  double cz_gain = 1;
  Random random{1};
  std::deque<std::vector<float>> windows;
};

// Without any signal it is about 0.03 too sure, since its confidence cannot fall below a half.
// Fewer windows would add enough noise to carry that over the limit.
TEST_F(Auto, IsAsSureAsItIsRight) {
  constexpr size_t kWindows = 6000;
  for (const double wanted_depth : {1.0, 0.88, 0.72}) {
    depth = wanted_depth;
    std::unique_ptr<Decoder> decoder;
    double confidence = 0;
    double n_right = 0;
    for (size_t i = 0; i < kWindows; ++i) {
      if (i % 1000 == 0) decoder = fitted(400);
      const double p = move_probability(*decoder, i % 2);
      confidence += std::max(p, 1 - p);
      n_right += (p > 0.5) == (i % 2 == 1) ? 1 : 0;
    }
    EXPECT_NEAR(confidence / kWindows, n_right / kWindows, 0.04) << depth;
  }
}

TEST_F(Auto, FollowsANewGainAndForgetsItOnLoading) {
  const auto decoder = fitted(200);
  const Tensors saved = decoder->save();
  for (const double gain : {0.5, 2.0}) {
    cz_gain = gain;
    EXPECT_LT(accuracy(*decoder), 0.55);
    live_through(*decoder, /*moves=*/true);
    EXPECT_GT(accuracy(*decoder), gain < 1 ? 0.85 : 0.7);
    EXPECT_NEAR(decoder->drift(), std::log(4), 0.3);
    EXPECT_EQ(decoder->save(), saved);
    decoder->load(saved);
  }
}

TEST_F(Auto, DoesNotTakeALongRestForTheMidpointWhateverTheDrift) {
  for (const double gain : {1.0, 0.5, 2.0}) {
    cz_gain = 1;
    const auto decoder = fitted(200);
    cz_gain = gain;
    live_through(*decoder, /*moves=*/false);
    EXPECT_LT(share_taken_for_moving(*decoder, 0), 0.2) << gain;
    EXPECT_GT(share_taken_for_moving(*decoder, 1), 0.8) << gain;
  }
}

TEST_F(Auto, WithSeveralBandsNoGainMovesItsProbabilities) {
  EXPECT_FALSE(fitted(20)->is_blind_to_gain());
  spec.shape.n_bands = 2;
  spec.shape.channels.resize(3);  // So only the first band's Cz is damped.
  const auto decoder = make_decoder(spec);
  decoder->load(fitted(200)->save());
  EXPECT_TRUE(decoder->is_blind_to_gain());
  EXPECT_GT(accuracy(*decoder), 0.75);
  std::vector<double> plain(2);
  std::vector<double> changed(2);
  decoder->predict(draw(0), plain);
  for (const float gain : {0.5F, 3.0F}) {
    decoder->predict(each(windows.back(), [&](float uv) { return gain * uv; }), changed);
    EXPECT_NEAR(changed[1], plain[1], 1e-3) << gain;
  }
}

TEST_F(Auto, LearnsNothingFromAWindowWithoutNumbers) {
  const auto decoder = fitted(20);
  decoder->adapt(std::vector<float>(spec.shape.n_samples * 6, NAN), 0.5);
  EXPECT_EQ(decoder->drift(), 0);
}

TEST_F(Auto, GainsFromOtherPeopleWhoseSignalsDiffer) {
  depth = 0.8;
  const Tensors generic = fitted(400)->save();
  cz_gain = 3;
  double gain = 0;
  for (int i = 0; i < 20; ++i)
    gain += (accuracy(*fitted(8, {.from = &generic})) - accuracy(*fitted(8))) / 20;
  EXPECT_GT(gain, 0.04);
  EXPECT_EQ(fitted(8, {.from = &generic, .tune = Tune::kNone})->save(), generic);
}

}  // namespace
}  // namespace ambula
