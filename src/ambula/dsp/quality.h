// Whether each electrode is good enough to begin. docs/running.md has the limits.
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
  bool is_railed = false;  // Or not finite.
  bool is_noisy = false;
  double amplitude_uv = 0;  // RMS from 1 to 40 Hz.
  double mains_uv = 0;      // RMS.
  Verdict verdict = Verdict::kGood;
  std::string advice;  // Empty if it is good.
};

struct Quality {
  std::vector<ChannelQuality> channels;  // EEG and EOG.
  std::optional<double> mains_hz;  // 50 or 60, whichever is stronger. None if the rate is too low.
  Verdict verdict = Verdict::kGood;  // The worst.
};

// `signal` holds at least a second.
Quality assess_quality(std::span<const Channel> channels, const Block& signal);

}  // namespace ambula
