// What can be said to a device, and what it can answer.
#pragma once

#include <string_view>

namespace ambula {

enum class Command { kNone, kStart, kStop };

enum class DeviceState { kStanding, kWalking, kStopping, kFault };

// In upper case, as in "START". Command::kNone gives an empty text.
std::string_view to_string(Command command);
std::string_view to_string(DeviceState state);

}  // namespace ambula
