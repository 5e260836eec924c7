// Where the enabling switch of a run comes from. See docs/running.md.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "ambula/core/signal.h"

namespace ambula {

// How long a word that the switch is held lasts. 0 releases it.
using HoldS = double;

// A button box or a gamepad, through Linux's joystick interface. Any button holds the switch.
class Gamepad {
 public:
  // An InputError if it cannot be opened.
  explicit Gamepad(const std::string& path);
  ~Gamepad();
  Gamepad(const Gamepad&) = delete;
  Gamepad& operator=(const Gamepad&) = delete;

  // Does not wait. False for good once it has been unplugged.
  bool is_held();

 private:
  int descriptor_;
  uint64_t pressed_ = 0;  // A bit for each button.
};

struct SwitchInput {
  // From "console", "gamepad:PATH", "marker:HELD" or "marker:HELD,RELEASED". An InputError lists
  // those forms.
  static SwitchInput open(const std::string& address);

  // What a marker of the source means for the switch, if anything.
  std::optional<HoldS> read(const Event& marker) const;

  bool is_on_console = false;
  std::unique_ptr<Gamepad> gamepad;
  std::string held_label;
  std::string released_label;  // Without it, the switch is held for as long as a marker lasts.
};

}  // namespace ambula
