#include "ambula/platform/gamepad.h"

#include <fcntl.h>
#include <linux/joystick.h>
#include <unistd.h>

#include <cerrno>

namespace ambula::platform {

int open_gamepad(const std::string& path) {
  return open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

bool read_gamepad(int descriptor, uint64_t& pressed) {
  constexpr int kMostEventsInATurn = 256;
  constexpr int kMostButtons = 64;
  for (int n_events = 0; n_events < kMostEventsInATurn; ++n_events) {
    js_event event{};
    const ssize_t n_bytes = read(descriptor, &event, sizeof event);
    if (n_bytes != sizeof event) return n_bytes < 0 && (errno == EAGAIN || errno == EINTR);
    // The events of a button that was down from the start have another type, so one that is stuck
    // or taped down does not count.
    if (event.type != JS_EVENT_BUTTON || event.number >= kMostButtons) continue;
    const uint64_t bit = uint64_t{1} << event.number;
    pressed = event.value != 0 ? pressed | bit : pressed & ~bit;
  }
  return true;
}

}  // namespace ambula::platform
