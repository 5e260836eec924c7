// What a signal is, whether it comes from a file, an amplifier or the simulated person.
#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

enum class ChannelKind { kEeg, kEog, kEmg, kEcg, kTrigger, kOther };

// "eeg", "eog", "emg", "ecg", "trigger" or "other".
std::string_view to_string(ChannelKind kind);

struct Channel {
  std::string name;  // As the source spells it.
  ChannelKind kind = ChannelKind::kEeg;
  // Voltages are always converted to microvolts, and then this is "uV". Else the source's own.
  std::string unit = "uV";
  double sampling_rate_hz = 0;
  // The converter's limits, in `unit`. A sample at or beyond one is saturated.
  float rail_low = -std::numeric_limits<float>::infinity();
  float rail_high = std::numeric_limits<float>::infinity();

  bool is_voltage() const { return unit == "uV"; }
  // False for NaN, infinite and saturated samples.
  bool is_valid(float sample) const { return sample > rail_low && sample < rail_high; }
};

// Times count from the first sample, and include the gaps between segments.
struct Event {
  double onset_s = 0;
  double duration_s = 0;
  std::string label;

  bool operator==(const Event&) const = default;
};

// A stretch without gaps. No filter or window spans two.
struct Segment {
  double onset_s = 0;
  size_t n_samples = 0;
  // Samples a second by the events' clock, where a file shows that this is not the nominal rate.
  double effective_rate_hz = 0;

  bool operator==(const Segment&) const = default;
};

// Consecutive samples of channels that share a rate, all from one segment.
struct Block {
  size_t n_channels = 0;
  std::vector<float> samples;  // Interleaved: samples[s * n_channels + c].
  bool starts_segment = false;
  double segment_onset_s = 0;

  size_t n_samples() const { return n_channels == 0 ? 0 : samples.size() / n_channels; }
  // Every channel's value at sample `s`.
  std::span<const float> frame(size_t s) const { return {&samples[s * n_channels], n_channels}; }
};

}  // namespace ambula
