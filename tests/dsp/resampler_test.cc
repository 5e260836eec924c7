#include "ambula/dsp/resampler.h"

#include <array>
#include <cmath>
#include <numbers>

#include "support/support.h"

namespace ambula {
namespace {

// Two seconds of `signal`, a function of time, where sample n (from 1) is taken at n / rate.
template <typename Signal>
std::vector<double> resampled(Resampler& resampler, double input_rate_hz, Signal signal) {
  std::vector<double> output;
  for (int n = 1; n <= 2 * input_rate_hz; ++n) {
    resampler.push(std::array{static_cast<float>(signal(n / input_rate_hz))});
    for (auto frame = resampler.pop(); !frame.empty(); frame = resampler.pop())
      output.push_back(frame[0]);
  }
  return output;
}

auto tone(double frequency_hz, double offset = 0) {
  return [=](double time_s) {
    return offset + 100 * std::sin(2 * std::numbers::pi * frequency_hz * time_s);
  };
}

TEST(Resampler, GivesTheExactToneAfterItsDelayEvenOnALargeOffset) {
  for (const auto [from_hz, to_hz] :
       {std::array{2048.0, 160.0}, {160.0, 512.0}, {500.0, 512.0}, {250.5, 128.0}}) {
    for (const double share : {0.02, 0.2, 0.35}) {
      const auto signal = tone(share * std::min(from_hz, to_hz), 50'000);
      Resampler resampler(from_hz, to_hz, 1);
      const std::vector<double> output = resampled(resampler, from_hz, signal);
      ASSERT_EQ(output.size(), 2 * to_hz);
      for (size_t k = output.size() / 4; k < output.size(); ++k) {
        ASSERT_NEAR(output[k], signal((k + 1) / to_hz - resampler.delay_s()), 0.2)
            << from_hz << " " << share;
      }
    }
  }
}

TEST(Resampler, WeakensAliasesBy60Decibels) {
  for (int frequency_hz = 104; frequency_hz < 1024; frequency_hz += frequency_hz / 14) {
    Resampler resampler(2048, 160, 1);
    const std::vector<double> output = resampled(resampler, 2048, tone(frequency_hz));
    for (size_t k = 40; k < output.size(); ++k) ASSERT_LT(std::abs(output[k]), 0.1) << frequency_hz;
  }
}

TEST(Resampler, OneNaNShowsOnceAndLeavesNoTrace) {
  Resampler resampler(512, 128, 1);
  const std::vector<double> output = resampled(resampler, 512, [](double time_s) {
    if (time_s == 513.0 / 512) return double{NAN};
    return time_s <= 1 ? 3.0 : 9000.0;
  });
  for (size_t k = 0; k < output.size(); ++k) {
    if (k == 128) continue;
    EXPECT_EQ(output[k], k < 128 ? 3 : 9000) << k;
  }
  EXPECT_TRUE(std::isnan(output[128]));
}

}  // namespace
}  // namespace ambula
