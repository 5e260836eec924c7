#include "ambula/session/motion_tally.h"

namespace ambula {

void MotionTally::add(const StepResult& step) {
  const SafetyStatus& status = step.status;
  const DeviceState last_state = motions.empty() ? DeviceState::kStanding : motions.back().state;
  faults.insert(faults.end(), step.faults.begin(), step.faults.end());
  if (step.is_new_command || status.state != last_state)
    motions.push_back(
        {step.time_s, step.is_new_command ? status.command : Command::kNone, status.state});
  if (step.held_back != Command::kNone)
    held_back.push_back({step.time_s, step.held_back, status.state});
  if (step.marks_unwanted) dose.mark_unwanted();
  dose.observe(step.time_s, status.command,
               status.is_device_answering ? std::optional(status.state) : std::nullopt,
               status.position_m);
}

}  // namespace ambula
