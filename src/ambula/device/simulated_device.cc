#include "ambula/device/simulated_device.h"

namespace ambula {

using enum DeviceState;

void SimulatedDevice::move_until(double time_s) {
  if (state_ == kWalking) position_m_ += options_.speed_m_per_s * (time_s - now_s_);
  now_s_ = time_s;
}

void SimulatedDevice::plan(double time_s, DeviceState state) {
  next_change_s_ = time_s;
  next_state_ = state;
}

double SimulatedDevice::delay_s(DelayQuantiles DeviceProfile::* drawn, double fixed_s) {
  return options_.profile == nullptr ? fixed_s
                                     : delay_at(options_.profile->*drawn, random_.uniform());
}

DeviceReport SimulatedDevice::poll(double time_s) {
  if (time_s >= next_change_s_) {
    move_until(next_change_s_);
    state_ = next_state_;
    next_change_s_ = kNever;
  }
  move_until(time_s);
  return {state_};
}

bool SimulatedDevice::is_still(double time_s) {
  return poll(time_s).state == kStanding && next_change_s_ == kNever;
}

bool SimulatedDevice::accepts(double time_s, Command command) {
  return (is_still(time_s) && is_legal(options_.kind, command)) || !is_movement(command);
}

void SimulatedDevice::send(double time_s, Command command) {
  if (!accepts(time_s, command)) {
    state_ = kFault;
    next_change_s_ = kNever;
  } else if (command == Command::kStart) {
    plan(time_s + delay_s(&DeviceProfile::start_s, options_.start_s), kWalking);
  } else if (is_movement(command)) {
    state_ = state_during(command);
    plan(time_s + options_.action_s, kStanding);
  } else if (command == Command::kStop && state_ == kStanding) {
    next_change_s_ = kNever;
  } else if (command == Command::kStop && state_ != kStopping && state_ != kFault) {
    state_ = kStopping;
    plan(time_s + delay_s(&DeviceProfile::stop_s, options_.stop_s), kStanding);
  }
}

}  // namespace ambula
