#include "ambula/control/command.h"

namespace ambula {

DeviceState state_during(Command command) {
  using enum DeviceState;
  constexpr std::array kStates{kStanding, kWalking, kStopping, kStepping,
                               kStepping, kTurning, kTurning,  kAssisting};
  return kStates[static_cast<size_t>(command)];
}

bool is_legal(DeviceKind kind, Command command) {
  switch (state_during(command)) {
    case DeviceState::kWalking:
      return kind != DeviceKind::kArm;
    case DeviceState::kStepping:
      return kind == DeviceKind::kExoskeleton;
    case DeviceState::kTurning:
      return kind == DeviceKind::kWheelchair;
    case DeviceState::kAssisting:
      return kind == DeviceKind::kArm;
    default:
      return true;
  }
}

}  // namespace ambula
