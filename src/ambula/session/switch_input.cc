#include "ambula/session/switch_input.h"

#include <fcntl.h>
#include <linux/joystick.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/recipe/spans.h"
#include "ambula/source/lsl_source.h"

namespace ambula {
namespace {

// A marker holds the switch for at least this long. The sender of one without a duration repeats it
// for as long as the switch is held.
constexpr double kLeastHoldS = 0.3;
constexpr int kMostEventsInATurn = 256;
constexpr int kMostButtons = 64;  // Gamepad::pressed_ has this many bits.

}  // namespace

Gamepad::Gamepad(const std::string& path)
    : descriptor_(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) {
  if (descriptor_ < 0)
    fail("cannot open {}: {}. Plug the gamepad in, and check that you may read it.", path,
         strerror(errno));
}

Gamepad::~Gamepad() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool Gamepad::is_held() {
  for (int n_events = 0; descriptor_ >= 0 && n_events < kMostEventsInATurn; ++n_events) {
    js_event event{};
    const ssize_t n_bytes = ::read(descriptor_, &event, sizeof event);
    if (n_bytes < 0 && (errno == EAGAIN || errno == EINTR)) break;
    if (n_bytes != sizeof event) {
      close(std::exchange(descriptor_, -1));
    } else if (event.type == JS_EVENT_BUTTON && event.number < kMostButtons) {
      // The events of a button that was down from the start have another type, so one that is
      // stuck or taped down does not count.
      const uint64_t bit = uint64_t{1} << event.number;
      pressed_ = event.value != 0 ? pressed_ | bit : pressed_ & ~bit;
    }
  }
  return descriptor_ >= 0 && pressed_ != 0;
}

SwitchInput SwitchInput::open(const std::string& address) {
  const auto [scheme, place] = split_once(address, ':');
  const auto [held, released] = split_once(place, ',');
  if (address == "console") return {.is_on_console = true};
  if (scheme == "gamepad" && !place.empty()) return {.gamepad = std::make_unique<Gamepad>(place)};
  if (scheme != "marker" || held.empty() || held == released)
    fail(
        "'{}' is no enabling switch. Choose from: gamepad:PATH, marker:HELD, marker:HELD,RELEASED.",
        address);
  // NIC and regular marker streams send 0 for "no marker".
  if (parse_number(released) == 0)
    fail("'{}' would never let go, since many sources drop a marker of 0. Use another code.",
         address);
  return {.held_label = held, .released_label = released};
}

std::optional<HoldS> SwitchInput::read(const Event& marker) const {
  // The marker that releases the switch could no longer come.
  if (!held_label.empty() && marker.label == kMarkersLostLabel) return 0;
  if (!released_label.empty() && has_label(marker, released_label)) return 0;
  if (held_label.empty() || !has_label(marker, held_label)) return {};
  return released_label.empty() ? std::max(marker.duration_s, kLeastHoldS) : HUGE_VAL;
}

}  // namespace ambula
