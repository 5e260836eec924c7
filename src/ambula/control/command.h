// The commands that a device takes, and the states that it reports.
#pragma once

#include <array>
#include <string_view>

namespace ambula {

enum class Command { kNone, kStart, kStop, kStepLeft, kStepRight, kTurnLeft, kTurnRight, kAssist };

enum class DeviceState { kStanding, kWalking, kStepping, kTurning, kAssisting, kStopping, kFault };

enum class DeviceKind { kExoskeleton, kWheelchair, kArm };

// Each table of names is in the order of its enum.
inline constexpr std::array<std::string_view, 8> kCommandWords{
    "", "START", "STOP", "STEP_LEFT", "STEP_RIGHT", "TURN_LEFT", "TURN_RIGHT", "ASSIST"};
inline constexpr std::array<std::string_view, 7> kStateWords{
    "STANDING", "WALKING", "STEPPING", "TURNING", "ASSISTING", "STOPPING", "FAULT"};
inline constexpr std::array<std::string_view, 3> kDeviceKindNames{"exoskeleton", "wheelchair",
                                                                  "arm"};

inline std::string_view to_string(Command command) {
  return kCommandWords[static_cast<size_t>(command)];
}
inline std::string_view to_string(DeviceState state) {
  return kStateWords[static_cast<size_t>(state)];
}
inline std::string_view to_string(DeviceKind kind) {
  return kDeviceKindNames[static_cast<size_t>(kind)];
}

constexpr bool is_movement(Command command) {
  return command != Command::kNone && command != Command::kStop;
}

// Returns the state that a device reports while it carries out `command`.
DeviceState state_during(Command command);

// Whether this kind of device has the command. An exoskeleton walks and steps, a wheelchair drives
// and turns, and an arm assists. kStop and kNone are always legal.
bool is_legal(DeviceKind kind, Command command);

}  // namespace ambula
