#pragma once

#include <optional>
#include <string>

#include "ambula/control/supervisor.h"

namespace ambula {

// Something that moves a person. Only SupervisedDevice calls send() and poll(), which neither wait
// nor throw. Times must not go back.
class Device {
 public:
  virtual ~Device() = default;

  virtual void send(double time_s, Command command) = 0;
  // Also gives the heartbeat, so a device stops by itself when these calls cease.
  virtual DeviceReport poll(double time_s) = 0;

  // The distance walked, if the device tells.
  virtual std::optional<double> position_m() const { return {}; }
  // What is known about the last fault that poll() gave.
  virtual std::string fault_detail() const { return ""; }
};

}  // namespace ambula
