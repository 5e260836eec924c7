// A switch that someone must hold for the device to move, as exoskeleton labs use.
#pragma once

#include <cmath>

#include "ambula/control/command.h"

namespace ambula {

// It reads no clock. It begins released.
class EnablingSwitch {
 public:
  // A hold lapses by itself, so that a lost release cannot leave the switch held.
  void hold(double time_s, double lifetime_s);
  void release(double time_s);
  bool is_held(double time_s) const { return time_s < held_until_s_; }

  // Call it with each request that the supervisor was given. `could_move` says that nothing but the
  // switch stood in its way. True once for each movement that the switch has held back.
  bool holds_back(double time_s, Command request, bool could_move);

 private:
  double held_until_s_ = -HUGE_VAL;
  double released_s_ = -HUGE_VAL;
  Command held_back_ = Command::kNone;  // It is still being asked for.
  double asked_s_ = 0;
};

}  // namespace ambula
