#pragma once

#include <memory>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"
#include "ambula/net/connection.h"

namespace ambula {

class LineLink;

// Ambula sends a line at least this often.
inline constexpr double kHeartbeatS = 0.05;
// Ambula waits this long for a reply. A device must stop by itself after this long without a line.
inline constexpr double kLineTimeoutS = 0.3;

// Returns a device that speaks the line protocol of docs/devices.md. Throws InputError unless it
// answers a heartbeat within `greeting_s`.
std::unique_ptr<Device> line_device(Connection connection, const Words& words,
                                    double greeting_s = 3);
std::unique_ptr<Device> line_device(std::unique_ptr<LineLink> link, const Words& words,
                                    double greeting_s = 3);

}  // namespace ambula
