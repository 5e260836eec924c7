#pragma once

#include "ambula/control/command.h"

namespace ambula {

// Something that moves a person. Only a Controller, on its supervisor's word, calls send().
class Device {
 public:
  virtual ~Device() = default;

  virtual void send(double time_s, Command command) = 0;
  // What the device itself reports. Times must not go back.
  virtual DeviceState state(double time_s) = 0;
};

}  // namespace ambula
