#pragma once

#include "ambula/control/command.h"
#include "ambula/control/policy.h"

namespace ambula {

struct SupervisorInput {
  DeviceState device_state = DeviceState::kFault;
  Intent intent = Intent::kStand;
  bool signal_valid = false;
};

// Decides every command. It reads no clock and knows no decoder, so a test is a timeline.
class Supervisor {
 public:
  Command update(const SupervisorInput& input);

 private:
  // A device still reports STANDING for a moment after START. That START must not be sent again,
  // and must be cancelled if it is no longer wanted.
  bool start_pending_ = false;
  // A STOP is never taken back: it is repeated for as long as the device reports WALKING.
  bool stop_pending_ = false;
};

}  // namespace ambula
