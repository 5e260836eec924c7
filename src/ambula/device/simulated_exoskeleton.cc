#include "ambula/device/simulated_exoskeleton.h"

namespace ambula {

DeviceState SimulatedExoskeleton::state(double time_s) {
  if (time_s >= next_change_s_) {
    state_ = state_ == DeviceState::kStanding ? DeviceState::kWalking : DeviceState::kStanding;
    next_change_s_ = kNever;
  }
  return state_;
}

void SimulatedExoskeleton::send(double time_s, Command command) {
  const DeviceState now = state(time_s);
  if (command == Command::kStart) {
    const bool legal = now == DeviceState::kStanding && next_change_s_ == kNever;
    if (!legal) state_ = DeviceState::kFault;
    next_change_s_ = legal ? time_s + delays_.start_s : kNever;
  } else if (command == Command::kStop && now == DeviceState::kWalking) {
    state_ = DeviceState::kStopping;
    next_change_s_ = time_s + delays_.stop_s;
  } else if (command == Command::kStop && now == DeviceState::kStanding) {
    next_change_s_ = kNever;
  }
}

}  // namespace ambula
