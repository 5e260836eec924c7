// These types describe a signal, whether it comes from a file, an amplifier or the simulator.
#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

enum class ChannelKind { kEeg, kEog, kEmg, kEcg, kTrigger, kOther };

// Returns "eeg", "eog", "emg", "ecg", "trigger" or "other".
std::string_view to_string(ChannelKind kind);

struct Channel {
  std::string name;  // The name is spelt as in the source.
  ChannelKind kind = ChannelKind::kEeg;
  // Voltages are always converted to microvolts, "uV". Other channels keep the source's unit.
  std::string unit = "uV";
  double sampling_rate_hz = 0;
  // The rails are the limits of the A/D converter, in `unit`, and are infinite if unknown. A sample
  // at or beyond a rail is saturated.
  float rail_low = -std::numeric_limits<float>::infinity();
  float rail_high = std::numeric_limits<float>::infinity();

  bool is_voltage() const { return unit == "uV"; }
  // Returns false for NaN, infinite and saturated samples.
  bool is_valid(float sample) const { return sample > rail_low && sample < rail_high; }
};

// Times count from the first sample, and include the gaps between segments.
struct Event {
  double onset_s = 0;
  double duration_s = 0;
  std::string label;

  bool operator==(const Event&) const = default;
};

// A segment is a stretch of signal without gaps. No filter or window spans two segments.
struct Segment {
  double onset_s = 0;
  size_t n_samples = 0;
  // This is the rate measured by the clock that times the events. It is 0 if the file gives no such
  // measurement, and the nominal rate then applies.
  double effective_rate_hz = 0;

  bool operator==(const Segment&) const = default;
};

// A block holds consecutive samples of channels that share a rate, all from one segment.
struct Block {
  size_t n_channels = 0;
  std::vector<float> samples;  // Interleaved: samples[s * n_channels + c].
  bool starts_segment = false;
  double segment_onset_s = 0;

  size_t n_samples() const { return n_channels == 0 ? 0 : samples.size() / n_channels; }
  // Returns every channel's value at sample `s`.
  std::span<const float> frame(size_t s) const { return {&samples[s * n_channels], n_channels}; }
};

}  // namespace ambula
