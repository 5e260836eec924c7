#pragma once

#include <limits>

#include "ambula/control/device_profile.h"
#include "ambula/core/random.h"
#include "ambula/device/device.h"

namespace ambula {

struct SimulatedDeviceOptions {
  DeviceKind kind = DeviceKind::kExoskeleton;
  double start_s = 0.4;  // The delay before a walk, in which it still reports STANDING.
  double stop_s = 1;  // The time it takes to finish a step and stand, in which it reports STOPPING.
  double action_s = 1.5;  // The duration of a step, a turn or an assisted reach.
  double speed_m_per_s = 0.25;
  // If set, each start and stop draws its delay from this, in place of `start_s` and `stop_s`.
  const DeviceProfile* profile = nullptr;
  uint64_t seed = 0;
};

// A device with realistic delays and no hardware. An illegal command, such as START while it moves,
// puts it in FAULT for good.
class SimulatedDevice : public Device {
 public:
  explicit SimulatedDevice(const SimulatedDeviceOptions& options = {}) : options_(options) {}

  void send(double time_s, Command command) override;
  DeviceReport poll(double time_s) override;
  std::optional<double> position_m() const override { return position_m_; }

  // True if it stands, and is not about to walk.
  bool is_still(double time_s);
  // Whether it would carry out this command now.
  bool accepts(double time_s, Command command);

 private:
  static constexpr double kNever = std::numeric_limits<double>::infinity();

  void move_until(double time_s);
  void plan(double time_s, DeviceState state);
  double delay_s(DelayQuantiles DeviceProfile::* drawn, double fixed_s);

  SimulatedDeviceOptions options_;
  Random random_{options_.seed};
  DeviceState state_ = DeviceState::kStanding;
  DeviceState next_state_ = DeviceState::kStanding;
  double next_change_s_ = kNever;
  double now_s_ = 0;
  double position_m_ = 0;
};

}  // namespace ambula
