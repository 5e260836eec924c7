#pragma once

#include "ambula/device/device.h"

namespace ambula {

// The only way to a device: every command is the supervisor's.
class SupervisedDevice {
 public:
  // `device` must outlive this.
  SupervisedDevice(Device& device, const SupervisorOptions& options)
      : device_(device), supervisor_(options) {}

  // Gives the command that was sent.
  Command step(double time_s, const Demand& demand);

  // After the last command.
  const DeviceReport& report() const { return report_; }
  const Supervisor& supervisor() const { return supervisor_; }
  const Device& device() const { return device_; }

 private:
  Device& device_;
  Supervisor supervisor_;
  DeviceReport report_{DeviceState::kStanding};
  FaultSet unseen_;  // From the poll after a command.
};

// For recordings and rehearsals: armed, and with no longest walk.
SupervisedDevice armed_for_replay(Device& device);

}  // namespace ambula
