#pragma once

#include <limits>

#include "ambula/device/device.h"

namespace ambula {

struct ExoskeletonDelays {
  double start_s = 0.4;  // It shifts its weight, and reports STANDING meanwhile.
  double stop_s = 1.0;   // It finishes the step and closes its feet, reporting STOPPING.
};

// An illegal command, such as START while it moves, puts it in FAULT for good.
class SimulatedExoskeleton : public Device {
 public:
  explicit SimulatedExoskeleton(const ExoskeletonDelays& delays = {}) : delays_(delays) {}

  void send(double time_s, Command command) override;
  DeviceState state(double time_s) override;

 private:
  static constexpr double kNever = std::numeric_limits<double>::infinity();

  ExoskeletonDelays delays_;
  DeviceState state_ = DeviceState::kStanding;
  double next_change_s_ = kNever;
};

}  // namespace ambula
