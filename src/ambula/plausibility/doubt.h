// A doubt is a sign that a signal is not this person's EEG. It blocks movement at once, and becomes
// a fault if it lasts. docs/safety.md describes each kind.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "ambula/control/fault.h"

namespace ambula {

// The order is a priority: where several hold, the first is the likeliest cause of the others.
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
  double lasting_s;  // A doubt that lasts this long becomes `fault`.
  // If true, the doubt goes on blocking after it was last found, for as long as it had lasted. That
  // is not needed for those that a passing movement artefact can cause.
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
  std::optional<Doubt> doubt;  // Its channels are indices into the guard's picked channels.
  bool is_fault = false;       // The doubt has lasted long enough to be a fault.

  bool is_plausible() const { return is_judged && !doubt; }
};

// Returns a phrase such as "Cz no longer follows its neighbours". The doubt's channels are indices
// into `names`.
std::string describe(const Doubt& doubt, std::span<const std::string> names);

}  // namespace ambula
