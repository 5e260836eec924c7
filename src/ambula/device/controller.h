#pragma once

#include "ambula/control/integrator.h"
#include "ambula/control/policy.h"
#include "ambula/control/supervisor.h"
#include "ambula/device/device.h"

namespace ambula {

struct ControlStep {
  double evidence = 0;
  Command command = Command::kNone;
  DeviceState device_state = DeviceState::kStanding;  // After the command.
};

// The half of the loop after the decoder: integrator, policy, supervisor, device. Fitting
// thresholds runs this very code over stored probabilities.
class Controller {
 public:
  // `device` must outlive this.
  Controller(double alpha, const Thresholds& thresholds, Device& device)
      : integrator_(alpha), thresholds_(thresholds), device_(device) {}

  // A probability outside 0 to 1, or NaN, counts as an interruption.
  ControlStep decide(double time_s, double move_probability);
  // The signal is invalid, has a gap or has ended: stops the device and forgets the evidence.
  ControlStep interrupt(double time_s);

 private:
  ControlStep supervise(double time_s, bool signal_valid);

  ExponentialIntegrator integrator_;
  Thresholds thresholds_;
  Supervisor supervisor_;
  Device& device_;
};

}  // namespace ambula
