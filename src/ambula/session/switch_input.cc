#include "ambula/session/switch_input.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/platform/file.h"
#include "ambula/platform/gamepad.h"
#include "ambula/platform/system.h"
#include "ambula/recipe/spans.h"
#include "ambula/source/lsl_source.h"

namespace ambula {
namespace {

// A marker holds the switch for at least this long. The sender of one without a duration repeats it
// for as long as the switch is held.
constexpr double kLeastHoldS = 0.3;

}  // namespace

Gamepad::Gamepad(const std::string& path) : descriptor_(platform::open_gamepad(path)) {
  if (platform::kIsWindows)
    fail("On Windows, only the console reads a gamepad. Start the run there, or use a marker.");
  if (descriptor_ < 0)
    fail("cannot open {}: {}. Plug the gamepad in, and check that you may read it.", path,
         strerror(errno));
}

Gamepad::~Gamepad() { platform::close_file(descriptor_); }

bool Gamepad::is_held() {
  if (descriptor_ >= 0 && !platform::read_gamepad(descriptor_, pressed_))
    platform::close_file(std::exchange(descriptor_, -1));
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
