// A trace is a recording in memory, decimated to the rate that the analysis of rhythms needs.
#pragma once

#include <optional>

#include "ambula/analysis/survey.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

inline constexpr double kMinTraceRateHz = 100;

struct Trace {
  std::vector<std::string> channels;  // These are normalised names, with EEG before EOG.
  size_t n_eeg = 0;
  double rate_hz = 0;
  std::vector<float> samples;   // These are the valid frames in microvolts, [frame][channel].
  std::vector<double> times_s;  // There is one time for each frame.
  std::vector<size_t> starts;   // These index the first frame and each frame after a gap.

  const float* frame(size_t index) const { return &samples[index * channels.size()]; }
  // Returns the index of the frame at `time_s`, or nothing unless `n_frames` follow from there
  // without a gap.
  std::optional<size_t> find(double time_s, size_t n_frames) const;
};

// Reads the channels that `survey` found usable. If `wanted` is not empty, other EEG channels are
// left out. A recording of 250 Hz or more passes a 50 Hz low-pass, and is decimated to no less than
// 125 Hz. `spatial` is applied to the EEG alone. Without usable EEG, the trace has no samples.
Trace load_trace(RecordingReader& reader, std::span<const ChannelSurvey> survey,
                 std::span<const std::string> wanted, SpatialFilter spatial);

}  // namespace ambula
