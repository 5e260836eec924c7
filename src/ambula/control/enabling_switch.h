// A switch that someone must hold for the device to move, as exoskeleton labs use.
#pragma once

#include <cmath>

#include "ambula/control/command.h"

namespace ambula {

// The switch begins released. The caller passes in the time, and no clock is read.
class EnablingSwitch {
 public:
  // Holds the switch for `lifetime_s`. A hold lapses by itself, so that a lost release cannot leave
  // the switch held. One that comes just after a release is ignored, even if the switch was not
  // held then, since the release may have overtaken it.
  void hold(double time_s, double lifetime_s);
  void release(double time_s);
  bool is_held(double time_s) const { return time_s < held_until_s_; }

  // Call it with each request that the supervisor was given. `could_move` says that nothing but the
  // switch prevented a movement. Returns true once for each movement that the switch has blocked,
  // however often that movement is requested.
  bool holds_back(double time_s, Command request, bool could_move);

 private:
  double held_until_s_ = -HUGE_VAL;
  double released_s_ = -HUGE_VAL;
  Command held_back_ = Command::kNone;  // The blocked movement that is still being requested.
  double asked_s_ = 0;
};

}  // namespace ambula
