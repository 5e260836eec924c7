// The buttons of a gamepad, through Linux's joystick interface.
#pragma once

#include <cstdint>
#include <string>

namespace ambula::platform {

// Returns a descriptor for close_file(), or -1 with errno set. On Windows it always fails.
int open_gamepad(const std::string& path);
// Applies the pending events to `pressed`, which has a bit for each button. It does not wait, and
// returns false once the gamepad is gone.
bool read_gamepad(int descriptor, uint64_t& pressed);

}  // namespace ambula::platform
