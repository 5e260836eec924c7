// The registry of devices. The help, completion and the console's form follow it.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"
#include "ambula/net/scheme.h"

namespace ambula {

// The defaults of the traits are the careful ones: those of hardware that holds a person.
struct DeviceType {
  Scheme scheme;
  // Connects to the place of an address, or throws an InputError. It must not move the device.
  std::function<std::unique_ptr<Device>(const std::string& place, DeviceKind kind,
                                        const DeviceConfig& config)>
      open;
  std::vector<std::string> options;  // The keys that it reads from DeviceConfig::options.

  bool is_real = true;     // It can move a person, so it waits to be armed, and needs real time.
  bool is_absent = false;  // It stands for no device at all, not even a simulated one.
  bool can_answer = true;  // Else its state is assumed, and a run warns of that.
  bool is_serial = false;  // Its place is the path of a serial port.
  bool is_on_ros = false;  // A run with it publishes there too.
};

std::span<const DeviceType> device_types();

// Adds a program's own device. Call it before any other thread uses devices.
void register_device(DeviceType type);

// Throws an InputError that lists the valid forms, if the address has none of them.
const DeviceType& device_type(const std::string& address);

// Also true for an address of no known form.
bool is_real_device(const std::string& address);

// Throws an InputError that names the address, also if `config` is for another kind.
std::unique_ptr<Device> open_device(const std::string& address, DeviceKind kind,
                                    const DeviceConfig& config = {});

}  // namespace ambula
