#include "ambula/dsp/emg_watch.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/random.h"
#include "ambula/io/recording.h"
#include "support/support.h"

namespace ambula {
namespace {

constexpr double kRateHz = 250;

// Feeds noise of that size, and returns the share of the time in which the muscle was active.
double active_share(EmgWatch& watch, double deviation_uv, double duration_s, double offset_uv = 0) {
  Random random(1);
  const auto n_samples = static_cast<size_t>(duration_s * kRateHz);
  size_t n_active = 0;
  for (size_t i = 0; i < n_samples; ++i) {
    watch.push(static_cast<float>(offset_uv + deviation_uv * random.normal()));
    n_active += watch.is_active() ? 1 : 0;
  }
  return static_cast<double>(n_active) / n_samples;
}

TEST(EmgWatch, SeesABurstAndNeitherRestNorALeadThatComesBack) {
  EmgWatch watch({.name = "EMG", .sampling_rate_hz = kRateHz});
  EXPECT_EQ(active_share(watch, 5, 60), 0);
  EXPECT_GT(active_share(watch, 50, 1), 0.8);
  EXPECT_LT(active_share(watch, 5, 5), 0.05);
  active_share(watch, 0, 5);
  EXPECT_EQ(active_share(watch, 5, 5), 0);
  active_share(watch, 0, 0.1, NAN);
  EXPECT_EQ(active_share(watch, 5, 5, 1000), 0);
}

TEST(EmgWatch, SeesRealMovementsAndLittleElse) {
  SKIP_WITHOUT_DATA();
  const auto reader = open_recording(test::data_path("readiness/dorsiflexions.vhdr"));
  const RecordingInfo& recording = reader->info();
  const size_t emg =
      std::ranges::find(recording.channels, "EMG", &Channel::name) - recording.channels.begin();
  EmgWatch watch(recording.channels[emg]);
  std::vector<bool> is_active;
  for (SampleChunk chunk; reader->next(chunk);) {
    for (const float sample : chunk.samples[emg]) {
      watch.push(sample);
      is_active.push_back(watch.is_active());
    }
  }
  const auto is_active_in = [&](double from_s, double to_s) {
    const auto at = [&](double time_s) {
      return is_active.begin() + std::lround(time_s * recording.channels[emg].sampling_rate_hz);
    };
    return std::find(at(from_s), at(to_s), true) != at(to_s) ? 1 : 0;
  };
  int n_seen = 0;
  int n_in_rest = 0;
  for (const Event& event : recording.events) {
    if (event.onset_s < 5) continue;
    n_seen += is_active_in(event.onset_s - 0.5, event.onset_s + 0.5);
    n_in_rest += is_active_in(event.onset_s - 3, event.onset_s - 1);
  }
  EXPECT_GE(n_seen, 48);
  EXPECT_LE(n_in_rest, 5);
}

}  // namespace
}  // namespace ambula
