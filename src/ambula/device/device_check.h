// Tries a device with nobody in it: whether it answers, how long it takes to start and to stop, and
// whether it stops by itself when the heartbeat ceases. The supervisor gives every command.
#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"

namespace ambula {

struct DeviceCheckOptions {
  DeviceConfig config;
  // It is asked once, after the device has answered and stood for a second. Nothing moves unless
  // it returns true. The device gets no heartbeat while it waits.
  std::function<bool()> may_move = [] { return false; };
  const std::atomic<bool>* interrupt = nullptr;  // Setting it stops the device, and ends the check.
};

// What was not measured is unset.
struct DeviceCheck {
  bool was_moved = false;
  std::optional<double> start_s;
  std::optional<double> stop_s;
  // The device walked on after a silence of the first length, and stopped after one of the second.
  std::optional<double> timeout_over_s;
  std::optional<double> timeout_within_s;
  bool stands = false;                // By its own report, at the end.
  std::vector<std::string> problems;  // Each is the cause and the fix, in sentences.
  std::vector<std::string> notes;
};

// It runs in real time, for a few seconds plus the time of two stops.
DeviceCheck check_device(Device& device, const DeviceCheckOptions& options);

}  // namespace ambula
