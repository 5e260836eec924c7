#pragma once

namespace ambula {

// What the person seems to want. Only the supervisor turns this into a command.
enum class Intent { kHold, kMove, kStand };

// The gap between the two keeps noise from starting and stopping the device in turn.
struct Thresholds {
  double start = 0.7;
  double stop = 0.5;

  bool operator==(const Thresholds&) const = default;
};

constexpr Intent start_stop_intent(double evidence, const Thresholds& thresholds) {
  if (evidence >= thresholds.start) return Intent::kMove;
  return evidence >= thresholds.stop ? Intent::kHold : Intent::kStand;  // NaN stands.
}

}  // namespace ambula
