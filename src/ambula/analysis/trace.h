// A recording in memory, slowed to what the analysis of rhythms needs.
#pragma once

#include <optional>

#include "ambula/analysis/survey.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

inline constexpr double kMinTraceRateHz = 100;

struct Trace {
  std::vector<std::string> channels;  // Normalised names: EEG, and then EOG.
  size_t n_eeg = 0;
  double rate_hz = 0;
  std::vector<float> samples;   // The valid frames, [frame][channel].
  std::vector<double> times_s;  // Of each.
  std::vector<size_t> starts;   // The frames that follow a gap, from 0 upwards.

  const float* frame(size_t index) const { return &samples[index * channels.size()]; }
  // The first of `n_frames` from that time, if they are all there.
  std::optional<size_t> find(double time_s, size_t n_frames) const;
};

// Of the usable channels, with only `wanted` EEG unless that is empty. A recording of 250 Hz or
// more passes a 50 Hz low-pass, and keeps 125 or more samples a second. The EEG gets `spatial`.
Trace load_trace(RecordingReader& reader, std::span<const ChannelSurvey> survey,
                 std::span<const std::string> wanted, SpatialFilter spatial);

}  // namespace ambula
