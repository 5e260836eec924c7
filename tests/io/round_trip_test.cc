// Whatever a writer is given, its reader gives back.
#include <algorithm>
#include <array>
#include <cmath>

#include "ambula/core/random.h"
#include "ambula/io/memory_recording.h"
#include "ambula/io/writer.h"
#include "support/support.h"

namespace ambula {
namespace {

using Samples = std::vector<std::vector<float>>;

struct Format {
  const char* extension;
  double steps;  // Over a channel's range.
  bool has_mixed_rates;
};

// Segments last whole half seconds, so that no format needs to pad them.
RecordingInfo random_info(Random& random, bool mixed_rates) {
  constexpr std::array kRatesHz{100.0, 128.0, 160.0, 500.0, 2048.0};
  constexpr std::array kNames{"Cz", "EEG C3-Ref", "up, left", "leg", "heart"};
  constexpr std::array kKinds{ChannelKind::kEeg, ChannelKind::kEeg, ChannelKind::kEog,
                              ChannelKind::kEmg, ChannelKind::kEcg};
  constexpr std::array kLabels{"rest", "781", "Füße, beide", "Stimulus/S  1"};
  const double rate_hz = kRatesHz[random.below(kRatesHz.size())];
  RecordingInfo info{.sampling_rate_hz = rate_hz};
  for (size_t c = 0, n = 1 + random.below(5); c < n; ++c) {
    info.channels.push_back(
        {kNames[c], kKinds[c], "uV", c == 3 && mixed_rates ? 2 * rate_hz : rate_hz, -1e5F, 1e5F});
  }
  double onset_s = 0;
  for (size_t i = 0, n = 1 + random.below(3); i < n; ++i) {
    const size_t n_samples = (1 + random.below(6)) * static_cast<size_t>(rate_hz / 2);
    info.segments.push_back({onset_s, n_samples});
    info.n_samples += n_samples;
    for (size_t s = random.below(n_samples); s < n_samples; s += 1 + random.below(n_samples)) {
      info.events.push_back({onset_s + s / rate_hz, random.below(n_samples - s) / rate_hz,
                             kLabels[random.below(kLabels.size())]});
    }
    onset_s += n_samples / rate_hz + random.below(4);
  }
  return info;
}

Samples random_samples(Random& random, const RecordingInfo& info) {
  Samples samples;
  for (const Channel& channel : info.channels) {
    auto& values = samples.emplace_back(
        std::lround(info.n_samples * channel.sampling_rate_hz / info.sampling_rate_hz));
    const double offset_uv = random.uniform() < 0.5 ? 0 : random.uniform(-5e4, 5e4);
    const double amplitude_uv = random.uniform() < 0.1 ? 0 : std::pow(10, random.uniform(-1, 3));
    for (float& value : values) value = offset_uv + amplitude_uv * random.normal();
    if (random.uniform() < 0.3) values[random.below(values.size())] = NAN;
    if (random.uniform() < 0.3) values[random.below(values.size())] = channel.rail_high;
  }
  return samples;
}

void expect_same_samples(RecordingReader& reader, const RecordingInfo& info,
                         const Samples& expected, double steps) {
  Samples actual(expected.size());
  for (SampleChunk chunk; reader.next(chunk);) {
    for (size_t c = 0; c < actual.size(); ++c)
      actual[c].insert(actual[c].end(), chunk.samples[c].begin(), chunk.samples[c].end());
  }
  for (size_t c = 0; c < expected.size(); ++c) {
    ASSERT_EQ(actual[c].size(), expected[c].size());
    const Channel& channel = reader.info().channels[c];
    const double step = steps == 0 ? 0 : (channel.rail_high - channel.rail_low) / steps;
    for (size_t s = 0; s < actual[c].size(); ++s) {
      ASSERT_EQ(channel.is_valid(actual[c][s]), info.channels[c].is_valid(expected[c][s]))
          << c << " " << s;
      if (!channel.is_valid(actual[c][s])) continue;
      ASSERT_NEAR(actual[c][s], expected[c][s], step + 2e-7 * std::abs(expected[c][s]));
    }
  }
}

void expect_same_description(const RecordingInfo& actual, const RecordingInfo& expected) {
  EXPECT_NEAR(actual.sampling_rate_hz, expected.sampling_rate_hz, 1e-9);
  ASSERT_EQ(actual.channels.size(), expected.channels.size());
  for (size_t c = 0; c < actual.channels.size(); ++c) {
    EXPECT_EQ(actual.channels[c].name, expected.channels[c].name);
    EXPECT_EQ(actual.channels[c].kind, expected.channels[c].kind);
  }
  ASSERT_EQ(actual.segments.size(), expected.segments.size());
  for (size_t i = 0; i < actual.segments.size(); ++i) {
    EXPECT_EQ(actual.segments[i].n_samples, expected.segments[i].n_samples);
    EXPECT_NEAR(actual.segments[i].onset_s, expected.segments[i].onset_s, 1e-4);
  }
  // Some formats mark segments with events, and BrainVision gives every label a type.
  std::vector<Event> events = actual.events;
  std::erase_if(events, [](const Event& event) {
    return event.label == "New Segment/" || event.label == "EDGE boundary";
  });
  ASSERT_EQ(events.size(), expected.events.size());
  for (size_t i = 0; i < events.size(); ++i) {
    EXPECT_NEAR(events[i].onset_s, expected.events[i].onset_s, 1e-4);
    EXPECT_NEAR(events[i].duration_s, expected.events[i].duration_s, 1e-4);
    EXPECT_TRUE(("/" + events[i].label).ends_with("/" + expected.events[i].label))
        << events[i].label;
  }
}

class RoundTrip : public ::testing::TestWithParam<Format> {};

TEST_P(RoundTrip, KeepsSamplesValidityNamesKindsSegmentsAndEvents) {
  const std::string path = test::scratch_path(std::string("round_trip") + GetParam().extension);
  for (uint64_t seed = 0; seed < 100 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const RecordingInfo info = random_info(random, GetParam().has_mixed_rates);
    const Samples samples = random_samples(random, info);
    write_recording(path, [&] { return read_from_memory(info, samples); });
    const auto reader = open_recording(path);
    ASSERT_NO_FATAL_FAILURE(expect_same_description(reader->info(), info));
    expect_same_samples(*reader, info, samples, GetParam().steps);
  }
}

INSTANTIATE_TEST_SUITE_P(EveryWriter, RoundTrip,
                         ::testing::Values(Format{".edf", 65535, true},
                                           Format{".bdf", 16777215, true}, Format{".gdf", 0, true},
                                           Format{".vhdr", 0, false}),
                         [](const auto& format) {
                           return std::string(format.param.extension + 1);
                         });

}  // namespace
}  // namespace ambula
