#pragma once

#include <optional>

#include "ambula/loop/shared_controller.h"

namespace ambula {

// The period at which a run is watched.
inline constexpr double kWatchPeriodS = 0.005;

// Closes a run, and waits until its device stands or its time to stop has run out.
class WindDown {
 public:
  WindDown(const SafetyOptions& options, Clock clock)
      : options_(options), clock_(std::move(clock)) {}

  // Call it until it returns false: every kWatchPeriodS in real time, and otherwise at once.
  bool goes_on(SharedController& controller);

 private:
  SafetyOptions options_;
  Clock clock_;
  std::optional<double> began_s_;
  double waited_s_ = 0;
};

}  // namespace ambula
