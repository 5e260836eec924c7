#pragma once

#include <memory>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"

namespace ambula {

// Publishes the command words and the heartbeat as an LSL marker stream. Nothing answers, so the
// state is that of a simulated device, and the only fault is that nobody listens. Throws InputError
// if no listener appears within 10 s.
std::unique_ptr<Device> lsl_device(const std::string& name, const Words& words, DeviceKind kind);

}  // namespace ambula
