// The FFT against the sums that define it, on every instruction set and for every radix.
#include "ambula/nn/lane_fft.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "ambula/core/random.h"
#include "support/support.h"

namespace ambula::nn {
namespace {

using Signal = std::vector<LaneComplex>;

std::complex<double> at(const Signal& signal, size_t t, size_t lane) {
  const LaneComplex& value = signal[t % signal.size()];
  return {value.real[lane], value.imaginary[lane]};
}

void fill_with_noise(std::span<float> values, Random& random) {
  for (float& value : values) value = static_cast<float>(random.normal());
}

void compare_with_sums(const LaneFft& fft, Random& random) {
  const size_t n = fft.size();
  std::array<Signal, 2> signals{Signal(n), Signal(n)};
  for (Signal& signal : signals) {
    for (LaneComplex& value : signal) {
      fill_with_noise(value.real, random);
      fill_with_noise(value.imaginary, random);
    }
  }
  auto [a, b] = signals;
  fft.forward(a);
  fft.forward(b);
  Signal convolution(n);
  fft.convolve(a, b, convolution);
  fft.correlate(a, b, a);
  for (size_t t = 0; t < n; ++t) {
    const size_t lane = t % kFftLanes;
    std::complex<double> convolved;
    std::complex<double> correlated;
    for (size_t s = 0; s < n; ++s) {
      convolved += at(signals[0], n + t - s, lane) * at(signals[1], s, lane);
      correlated += at(signals[0], t + s, lane) * std::conj(at(signals[1], s, lane));
    }
    ASSERT_LT(std::abs(at(convolution, t, lane) - convolved), 3e-6 * std::sqrt(n)) << n;
    ASSERT_LT(std::abs(at(a, t, lane) - correlated), 3e-6 * std::sqrt(n)) << n;
  }
}

TEST(LaneFft, GivesTheCircularConvolutionAndCorrelation) {
  Random random(1);
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const size_t size : {1, 2, 3, 5, 8, 12, 40, 64, 384, 512, 640}) {
      const LaneFft fft(size);
      ASSERT_EQ(fft.size(), size);
      compare_with_sums(fft, random);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_EQ(LaneFft(641).size(), 768);
}

}  // namespace
}  // namespace ambula::nn
