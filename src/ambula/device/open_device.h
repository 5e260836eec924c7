// The registry of devices. The help, shell completion and the console's form are made from it.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"
#include "ambula/net/scheme.h"

namespace ambula {

// A kind of device. The defaults of its traits are the safe ones, for hardware that holds a person.
struct DeviceType {
  AddressScheme scheme;
  // Connects, or throws InputError. `place` is what follows the colon in the address. It must not
  // move the device.
  std::function<std::unique_ptr<Device>(const std::string& place, DeviceKind kind,
                                        const DeviceConfig& config)>
      open;
  std::vector<std::string> options;  // The keys that it reads from DeviceConfig::options.

  bool is_real = true;      // It can move a person, so it waits to be armed, and needs real time.
  bool is_absent = false;   // It stands for no device at all, not even a simulated one.
  bool can_answer = true;   // If false, its state is assumed, and a run warns of that.
  bool is_serial = false;   // Its place is the path of a serial port.
  bool is_on_ros = false;   // A run with it also publishes its predictions and events on ROS.
  bool is_on_ros2 = false;  // It does so on ROS 2.
  // Closing and opening it is safe at any time, so a run with an operator does that after a loss.
  bool can_reconnect = false;
  // If set, it lists the places where such a device may be, without opening any.
  std::function<std::vector<FoundPlace>()> find;
};

// Returns the built-in and the registered types. register_device() invalidates the span.
std::span<const DeviceType> device_types();

// Adds a program's own device. Call it before any other thread uses devices. Throws InputError if
// the scheme is taken.
void register_device(DeviceType type);

// Throws an InputError that lists the valid forms, if the address has none of them.
const DeviceType& device_type(const std::string& address);

// Returns DeviceType::is_real. An address of no known form counts as real.
bool is_real_device(const std::string& address);

// Connects to an address such as "tcp:HOST:PORT", and never returns null. Throws an InputError that
// names the address if that fails, or if `config` is for another kind of device.
std::unique_ptr<Device> open_device(const std::string& address, DeviceKind kind,
                                    const DeviceConfig& config = {});

}  // namespace ambula
