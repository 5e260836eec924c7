#pragma once

#include <memory>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"
#include "ambula/net/connection.h"

namespace ambula {

inline constexpr double kHeartbeatS = 0.05;
// For a reply here, and for any line at the device.
inline constexpr double kLineTimeoutS = 0.3;

// The line protocol of docs/devices.md. An InputError unless the device answers a heartbeat within
// `greeting_s`; some boards restart when their port is opened.
std::unique_ptr<Device> line_device(Connection connection, const Words& words,
                                    double greeting_s = 3);

}  // namespace ambula
