// The FFT against the sums that define it, on every instruction set and for every radix.
#include "ambula/nn/lane_fft.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include "ambula/core/random.h"
#include "ambula/nn/linear.h"
#include "ambula/nn/spectral_filter.h"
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

// Returns the output, the input's gradient and the weights' gradient.
std::array<std::vector<float>, 3> both_passes(const Layer& layer, std::span<const float> in,
                                              std::span<const float> gradient) {
  std::vector<float> out(in.size());
  std::vector<float> in_gradient(in.size());
  std::vector<float> weight_gradient(layer.weights.size());
  std::vector<float> scratch(layer.scratch_size());
  const Pass pass{true, 0, in, out, scratch};
  layer.forward(pass);
  layer.backward(pass, {gradient, in_gradient, weight_gradient});
  return {out, in_gradient, weight_gradient};
}

TEST(SpectralFilter, EqualsTheDirectCorrelation) {
  Random random(2);
  // These include sizes that fill the transform exactly, odd ones, and a kernel longer than a map.
  for (const auto& [length, n_taps] : std::vector<std::pair<size_t, size_t>>{
           {512, 256}, {400, 80}, {250, 125}, {129, 63}, {30, 64}, {3, 49}}) {
    const auto fast = spectral_filter({16, length}, n_taps, 2);
    ASSERT_NE(fast, nullptr);
    fast->initialise(random);
    std::vector<float> in(16 * length);
    std::vector<float> gradient(in.size());
    fill_with_noise(in, random);
    fill_with_noise(gradient, random);
    const auto found = both_passes(*fast, in, gradient);
    // Two maps alone are too few for the FFT, so each pair takes the direct way.
    const auto direct = temporal_filter({2, length}, n_taps, 2);
    for (size_t pair = 0; pair < 8; ++pair) {
      std::ranges::copy(row(std::span(fast->weights), pair, n_taps), direct->weights.begin());
      const auto wanted = both_passes(*direct, row(std::span(in), pair, 2 * length),
                                      row(std::span(gradient), pair, 2 * length));
      for (size_t part = 0; part < wanted.size(); ++part) {
        EXPECT_THAT(wanted[part],
                    testing::Pointwise(testing::FloatNear(part == 2 ? 1e-4 : 2e-6),
                                       row(std::span(found[part]), pair, wanted[part].size())));
      }
    }
  }
}

}  // namespace
}  // namespace ambula::nn
