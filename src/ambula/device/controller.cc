#include "ambula/device/controller.h"

namespace ambula {

ControlStep Controller::decide(double time_s, double move_probability) {
  if (!(move_probability >= 0 && move_probability <= 1)) return interrupt(time_s);
  integrator_.update(move_probability);
  return supervise(time_s, /*signal_valid=*/true);
}

ControlStep Controller::interrupt(double time_s) {
  integrator_.reset();
  return supervise(time_s, /*signal_valid=*/false);
}

ControlStep Controller::supervise(double time_s, bool signal_valid) {
  const double evidence = integrator_.evidence();
  const Command command = supervisor_.update({.device_state = device_.state(time_s),
                                              .intent = start_stop_intent(evidence, thresholds_),
                                              .signal_valid = signal_valid});
  if (command != Command::kNone) device_.send(time_s, command);
  return {evidence, command, device_.state(time_s)};
}

}  // namespace ambula
