// Where the enabling switch of a run comes from. See docs/running.md.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "ambula/core/signal.h"

namespace ambula {

// The seconds for which an input holds the switch. 0 releases it.
using HoldS = double;

// A button box or a gamepad, through Linux's joystick interface. Any button holds the switch.
class Gamepad {
 public:
  // Throws InputError if the gamepad cannot be opened.
  explicit Gamepad(const std::string& path);
  ~Gamepad();
  Gamepad(const Gamepad&) = delete;
  Gamepad& operator=(const Gamepad&) = delete;

  // Reads the pending events without waiting. Once the gamepad is unplugged, it stays false.
  bool is_held();

 private:
  int descriptor_;
  uint64_t pressed_ = 0;  // A bit for each button.
};

struct SwitchInput {
  // `address` is "console", "gamepad:PATH", "marker:HELD" or "marker:HELD,RELEASED". Throws
  // InputError for any other.
  static SwitchInput open(const std::string& address);

  // Returns how long a marker of the source holds the switch, or nullopt if it is not the switch's.
  std::optional<HoldS> read(const Event& marker) const;

  bool is_on_console = false;
  std::unique_ptr<Gamepad> gamepad;
  std::string held_label;
  std::string released_label;  // If empty, the switch is held for as long as a marker lasts.
};

}  // namespace ambula
