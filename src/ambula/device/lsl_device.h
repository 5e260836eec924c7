#pragma once

#include <memory>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"

namespace ambula {

// Publishes the command words and the heartbeat as a marker stream. Nothing answers, so the state
// is that of a simulated device, and the only fault is that nobody listens. An InputError if nobody
// does within some seconds.
std::unique_ptr<Device> lsl_device(const std::string& name, const Words& words, DeviceKind kind);

}  // namespace ambula
