#pragma once

#include "ambula/device/device.h"

namespace ambula {

// Joins a device to its supervisor, so that every command is the supervisor's. It is not
// thread-safe.
class SupervisedDevice {
 public:
  // `device` must outlive this.
  SupervisedDevice(Device& device, const SupervisorOptions& options)
      : device_(device), supervisor_(options) {}

  // Polls the device, updates the supervisor, and sends its command. Returns that command, or
  // kNone.
  Command step(double time_s, const Demand& demand);

  // Returns the device's report from the last step, taken after any command was sent.
  const DeviceReport& report() const { return report_; }
  const Supervisor& supervisor() const { return supervisor_; }
  const Device& device() const { return device_; }

 private:
  Device& device_;
  Supervisor supervisor_;
  DeviceReport report_{DeviceState::kStanding};
  FaultSet unseen_;  // Faults from the poll after a command, kept for the supervisor's next update.
};

// For replays and rehearsals. It is armed at once if the device stands without a fault, and does
// not limit the length of a walk. It allows the slowest stop that any device's file may give.
SupervisedDevice armed_for_replay(Device& device);

}  // namespace ambula
