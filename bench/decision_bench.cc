// One decision: 32 new samples of 27 channels at 512 Hz are filtered, and a 1 s window is decoded.
// A decoder that adapts does so at every eighth, as in a run.
// decision.py runs this beside the same work in SciPy and pyRiemann.
#include <benchmark/benchmark.h>

#include <array>

#include "ambula/core/random.h"
#include "ambula/decode/registry.h"
#include "ambula/dsp/front_end.h"

namespace ambula {
namespace {

constexpr size_t kChannels = 27;
constexpr size_t kRateHz = 512;
constexpr size_t kWindowSamples = 512;
constexpr size_t kHopSamples = 32;
constexpr size_t kDecisionsPerUpdate = 8;
constexpr size_t kSignalSamples = 60 * kRateHz;

using Frame = std::array<float, kChannels>;

// Mixed noise, so that the channels are correlated as in EEG.
std::vector<Frame> make_signal() {
  Random random(1);
  std::array<Frame, kChannels> patterns{};
  for (Frame& pattern : patterns) {
    for (float& weight : pattern) weight = random.normal();
  }
  std::vector<Frame> signal(kSignalSamples);
  for (Frame& frame : signal) {
    for (const Frame& pattern : patterns) {
      const double source = random.normal();
      for (size_t c = 0; c < kChannels; ++c) frame[c] += source * pattern[c];
    }
  }
  return signal;
}

void decision(benchmark::State& state, const std::string& name) {
  FrontEndOptions options{.sampling_rate_hz = kRateHz,
                          .bands_hz = decoder_type(name).default_bands_hz,
                          .window_samples = kWindowSamples};
  std::vector<Channel> channels;
  for (size_t c = 0; c < kChannels; ++c) {
    options.channels.push_back("E" + std::to_string(c));
    channels.push_back({.name = options.channels.back(), .sampling_rate_hz = kRateHz});
  }
  FrontEnd front_end(options, channels);

  const std::vector<Frame> signal = make_signal();
  std::vector<std::vector<float>> windows;
  std::vector<Example> examples;
  for (size_t s = 1; s <= kSignalSamples; ++s) {
    front_end.push(signal[s - 1]);
    if (s % kWindowSamples != 0) continue;
    windows.emplace_back(front_end.window().begin(), front_end.window().end());
    examples.push_back({windows.back(), examples.size() % 2, examples.size()});
  }
  const auto decoder = make_decoder(
      {name, {}, {kWindowSamples, options.bands_hz.size(), options.channels, kRateHz}});
  decoder->fit(examples, {});

  std::array<double, 2> probabilities{};
  size_t next = 0;
  while (state.KeepRunning()) {
    for (size_t s = 0; s < kHopSamples; ++s) front_end.push(signal[next++ % kSignalSamples]);
    decoder->predict(front_end.window(), probabilities);
    if (next % (kDecisionsPerUpdate * kHopSamples) == 0) decoder->adapt(front_end.window(), 0.5);
    benchmark::DoNotOptimize(probabilities);
  }
}

BENCHMARK_CAPTURE(decision, auto, "auto") -> Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(decision, tangent, "tangent")->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(decision, mdm, "mdm")->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(decision, fbcsp, "fbcsp")->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace ambula

BENCHMARK_MAIN();
