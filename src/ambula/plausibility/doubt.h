// Each way in which a signal can fail to be this person's EEG.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "ambula/control/fault.h"

namespace ambula {

// Where several hold, the first is the likeliest cause of the others.
enum class DoubtKind {
  kNoSignal,
  kNoise,
  kReference,
  kOpenChannel,
  kSwap,
  kBridge,
  kWeak,
  kStrong,
  kLoudChannel,
  kPattern,
};

struct DoubtRule {
  std::string_view name;
  Fault fault;
  double lasting_s;  // After so long it is that fault.
  std::string_view text;
};

// In the order of DoubtKind. Power that is lost passes for imagery, so such doubts become faults
// soonest. Added power is mostly a cough or a jolt, which passes.
inline constexpr std::array<DoubtRule, 10> kDoubtRules{{
    {"no_signal", Fault::kNotEeg, 0.3, "almost no signal is left"},
    {"noise", Fault::kNotEeg, 0.45, "the channels carry only noise"},
    {"reference", Fault::kSignalChanged, 2.5, "the reference has changed"},
    {"open_channel", Fault::kBadChannel, 2.5, "no longer follows its neighbours"},
    {"swap", Fault::kSignalChanged, 4, "seem to have changed places"},
    {"bridge", Fault::kBadChannel, 4, "carry one signal, as when gel joins them"},
    {"weak", Fault::kSignalChanged, 2.5, "the signal is much weaker than in calibration"},
    {"strong", Fault::kSignalChanged, 10, "the signal is much stronger than in calibration"},
    {"loud_channel", Fault::kBadChannel, 10, "is much louder than in calibration"},
    {"pattern", Fault::kSignalChanged, 6, "the channels relate otherwise than in calibration"},
}};

struct Doubt {
  DoubtKind kind = DoubtKind::kNoSignal;
  std::optional<size_t> channel;
  std::optional<size_t> other_channel;

  const DoubtRule& rule() const { return kDoubtRules[static_cast<size_t>(kind)]; }
  bool operator==(const Doubt&) const = default;
};

// Such as "Cz no longer follows its neighbours". `names` are those of the doubt's channels.
std::string describe(const Doubt& doubt, std::span<const std::string> names);

}  // namespace ambula
