#include <algorithm>
#include <cmath>
#include <numbers>

#include "ambula/core/random.h"
#include "ambula/dsp/h_infinity.h"
#include "ambula/dsp/ica.h"
#include "ambula/dsp/kaiser_filter.h"
#include "ambula/dsp/onsets.h"
#include "ambula/dsp/welch.h"
#include "ambula/linalg/product.h"
#include "support/support.h"

namespace ambula {
namespace {

using std::numbers::pi;
using test::all_near;
using Values = std::vector<double>;

TEST(Welch, MatchesScipy) {
  const Tensors& scipy = test::reference("dsp/spectra_reference.py");
  const std::vector<float> noise(scipy.at("noise").values.begin(), scipy.at("noise").values.end());
  for (const size_t length : {128, 75})
    EXPECT_TRUE(all_near(Welch(length, 250).density(noise.data(), noise.size()),
                         scipy.at("welch" + std::to_string(length)).values, 1e-12));
}

TEST(KaiserFilter, MatchesScipyAndPassesItsBandWithoutDelayOrOffset) {
  EXPECT_TRUE(all_near(kaiser_band_pass(572, 0, 1, 128),
                       test::reference("dsp/spectra_reference.py").at("firwin").values, 1e-12));
  std::vector<float> signal(2000);
  for (size_t s = 0; s < signal.size(); ++s)
    signal[s] = 500 + std::sin(2 * pi * 2 * s / 128) + std::sin(2 * pi * 10 * s / 128);
  filter_zero_phase(kaiser_band_pass(572, 1, 3, 128), signal.data(), signal.size(), 1);
  for (size_t s = 300; s < 1700; ++s) ASSERT_NEAR(signal[s], std::sin(2 * pi * 2 * s / 128), 0.02);
}

TEST(HInfinity, MatchesTheTestVector) {
  HInfinity filter(2, 1);
  const auto clean = [](HInfinity& used, const Values& references, double sample) {
    used.apply(references, {&sample, 1});
    return sample;
  };
  EXPECT_TRUE(all_near(
      Values{clean(filter, {1, 0}, 2), clean(filter, {2, -1}, 3), clean(filter, {0, 1}, 1)},
      Values{2, 2.4279019466, 0.8241408505}, 1e-9));
  // What a copy predicts shows the weights.
  const auto predicted = [&](const Values& references) {
    HInfinity copy = filter;
    return -clean(copy, references, 0);
  };
  const double constant = predicted({0, 0});
  EXPECT_TRUE(all_near(Values{predicted({1, 0}) - constant, predicted({0, 1}) - constant, constant},
                       Values{0.5997530289, -0.1342408363, 0.4655121926}, 1e-9));
}

TEST(Infomax, UnmixesSparseSourcesEvenFromMoreChannels) {
  for (uint64_t seed = 0; seed < 5; ++seed) {
    Random random(seed);
    Matrix sources(4, 4000);
    Matrix mixing(5, 4);
    for (double& value : sources.values()) value = std::pow(random.normal(), 3);
    for (double& value : mixing.values()) value = random.normal();
    const Matrix overall = multiply(infomax(multiply(mixing, sources)), mixing);
    ASSERT_EQ(overall.n_rows(), 4);
    for (size_t k = 0; k < 4; ++k) {
      const double largest =
          std::ranges::max(overall.row(k), {}, [](double value) { return std::abs(value); });
      EXPECT_GT(largest * largest / dot(overall.row(k), overall.row(k)), 0.99) << seed;
    }
  }
}

TEST(Onsets, AreWhereSpeedOrEmgRises) {
  Random random(1);
  std::vector<float> speed(10'000);
  std::vector<float> emg(speed.size());
  for (size_t s = 0; s < speed.size(); ++s) {
    const bool moves = s % 5000 >= 2000 && s % 5000 < 3000;
    speed[s] = moves ? (s < 5000 ? 1 : 3) * std::pow(std::sin(pi * (s % 1000) / 1000), 2) : 0;
    emg[s] = 900 + (moves ? 60 : 2) * random.normal();
  }
  const double lag_s = std::asin(std::sqrt(0.02)) / pi;
  EXPECT_TRUE(all_near(onsets_from_speed(speed, 1000), Values{2 + lag_s, 7 + lag_s}, 0.001));
  EXPECT_TRUE(all_near(onsets_from_emg(emg, 1000), Values{2, 7}, 0.03));
  EXPECT_TRUE(onsets_from_emg(std::span(emg).first(1900), 1000).empty());
}

}  // namespace
}  // namespace ambula
