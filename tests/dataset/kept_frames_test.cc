#include <algorithm>
#include <cmath>
#include <cstring>

#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

// Six trials of each class, with a gap and an invalid sample that each break the rhythm of frames.
Samples noise_at(double rate_hz) {
  Samples samples = simulated("calibration", 3, 1);
  const auto n_samples = static_cast<size_t>(48 * rate_hz);
  samples.info.sampling_rate_hz = rate_hz;
  samples.info.n_samples = n_samples;
  for (Channel& channel : samples.info.channels) channel.sampling_rate_hz = rate_hz;
  Random random(1);
  for (std::vector<float>& channel : samples.channels) {
    channel.resize(n_samples);
    for (float& value : channel) value = static_cast<float>(10 * random.normal());
  }
  samples.channels[0][n_samples / 2] = NAN;
  samples.info.segments = {{0, 1601}, {std::ceil(1601 / rate_hz), n_samples - 1601}};
  samples.info.events.clear();
  for (size_t i = 0; i < 12; ++i)
    samples.info.events.push_back({4.0 * i, 4, i % 2 ? "move" : "rest"});
  return samples;
}

// Returns how many frames before the end of `whole` the thinned window ends, if it matches at all.
std::optional<size_t> lag_of(Window thinned, Window whole, size_t stride, size_t n_columns) {
  for (size_t lag = 0; lag < stride; ++lag) {
    bool is_same = true;
    // The oldest frame of a window that ends earlier may lie before `whole`.
    for (size_t back = 0; is_same && back + (lag > 0 ? 1 : 0) < thinned.size() / n_columns;
         ++back) {
      const Window kept = thinned.last((back + 1) * n_columns).first(n_columns);
      const Window original = whole.last((back * stride + lag + 1) * n_columns).first(n_columns);
      is_same = std::memcmp(kept.data(), original.data(), kept.size_bytes()) == 0;
    }
    if (is_same) return lag;
  }
  return {};
}

TEST(KeptFrames, AreThoseThatTheDecoderReads) {
  for (const auto& [rate_hz, stride] : {std::pair(160, 1U), {256, 2U}, {500, 3U}, {512, 4U}}) {
    const Samples samples = noise_at(rate_hz);
    const std::vector<NamedRecording> recordings{{"run", [&] { return samples.open(); }}};
    const Dataset all = load_dataset(recordings, {}, ignore_progress, rate_hz);
    const Dataset kept =
        load_dataset(recordings, {}, ignore_progress, rate_hz, KeptFrames::kDecoded);
    ASSERT_EQ(kept.frame_stride, stride);
    EXPECT_NEAR(1.0 * all.runs[0].filtered.size() / kept.runs[0].filtered.size(), stride, 0.01);
    ASSERT_EQ(kept.n_windows(), all.n_windows());
    const std::vector<WindowEnd>& decisions = all.runs[0].decisions;
    for (size_t i = 0; i < decisions.size(); ++i) {
      if (decisions[i].n_frames == 0) continue;
      const auto lag = lag_of(kept.window(0, kept.runs[0].decisions[i]),
                              all.window(0, decisions[i]), stride, all.spec.shape.n_columns());
      ASSERT_TRUE(lag) << rate_hz << " Hz, at " << decisions[i].time_s << " s";
      // Before the first break, decisions at 256 Hz fall on kept frames.
      if (rate_hz == 256 && decisions[i].time_s < 3) {
        EXPECT_EQ(lag, 0);
      }
    }
  }
}

}  // namespace
}  // namespace ambula::test
