// Each way in which a signal can fail to be this person's EEG.
#pragma once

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
  kStrayChannel,
  kSwap,
  kBridge,
  kWeak,
  kStrong,
  kLoudChannel,
  kPattern,
};
inline constexpr size_t kDoubtKindCount = static_cast<size_t>(DoubtKind::kPattern) + 1;

struct DoubtRule {
  Fault fault;
  double lasting_s;  // After so long it is that fault.
  // It blocks for as long again after it was last found. A jolt need not, once it has passed.
  bool lingers;
  std::string_view text;
};

struct Doubt {
  DoubtKind kind = DoubtKind::kNoSignal;
  std::optional<size_t> channel;
  std::optional<size_t> other_channel;

  const DoubtRule& rule() const;
  bool operator==(const Doubt&) const = default;
};

struct Plausibility {
  bool is_judged = false;      // False in the first second, and for a second after a restart.
  std::optional<Doubt> doubt;  // Its channels count among the picked ones.
  bool is_fault = false;       // The doubt has lasted.

  bool is_plausible() const { return is_judged && !doubt; }
};

// Such as "Cz no longer follows its neighbours". `names` are those of the doubt's channels.
std::string describe(const Doubt& doubt, std::span<const std::string> names);

}  // namespace ambula
