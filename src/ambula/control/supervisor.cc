#include "ambula/control/supervisor.h"

namespace ambula {

Command Supervisor::update(const SupervisorInput& input) {
  const DeviceState state = input.device_state;
  if (state != DeviceState::kStanding) start_pending_ = false;
  if (state == DeviceState::kFault) return Command::kStop;

  if (state != DeviceState::kWalking) stop_pending_ = false;
  if (!input.signal_valid || input.intent == Intent::kStand || stop_pending_) {
    const bool may_move = state == DeviceState::kWalking || start_pending_;
    start_pending_ = false;
    stop_pending_ = may_move;
    return may_move ? Command::kStop : Command::kNone;
  }
  if (input.intent == Intent::kMove && state == DeviceState::kStanding && !start_pending_) {
    start_pending_ = true;
    return Command::kStart;
  }
  return Command::kNone;
}

}  // namespace ambula
