// Judges whether each electrode's signal is good enough to begin a session. docs/running.md lists
// the limits.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

enum class Verdict { kGood, kFair, kBad };
inline constexpr std::array<std::string_view, 3> kVerdictNames{"good", "fair", "bad"};

struct ChannelQuality {
  std::string name;
  bool is_flat = false;
  // A sample is at the converter's limit or not finite, or the amplitude is far too large.
  bool is_railed = false;
  bool is_noisy = false;
  double amplitude_uv = 0;  // This is the RMS from 1 to 40 Hz.
  double mains_uv = 0;      // This is the RMS at the mains frequency, or 0 if that is unknown.
  Verdict verdict = Verdict::kGood;
  std::string advice;  // It is empty if the verdict is good.
};

struct Quality {
  std::vector<ChannelQuality> channels;  // Only EEG and EOG channels are listed.
  // It is 50 or 60, whichever is stronger, and is empty if that is not below Nyquist.
  std::optional<double> mains_hz;
  Verdict verdict = Verdict::kGood;  // This is the worst verdict of any channel.
};

// `channels` describes the frames of `signal`. There must be at least one, and all must have one
// sampling rate. `signal` must hold at least a second, in microvolts.
Quality assess_quality(std::span<const Channel> channels, const Block& signal);

}  // namespace ambula
