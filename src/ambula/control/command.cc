#include "ambula/control/command.h"

#include <array>

namespace ambula {

std::string_view to_string(Command command) {
  constexpr std::array kWords{"", "START", "STOP"};
  return kWords[static_cast<size_t>(command)];
}

std::string_view to_string(DeviceState state) {
  constexpr std::array kWords{"STANDING", "WALKING", "STOPPING", "FAULT"};
  return kWords[static_cast<size_t>(state)];
}

}  // namespace ambula
