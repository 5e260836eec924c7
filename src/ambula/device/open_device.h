#pragma once

#include <memory>
#include <string>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"

namespace ambula {

// "sim" and "none" move nobody.
bool is_real_device(const std::string& address);

// From "none", "sim", "tcp:HOST:PORT", "serial:PATH", "lsl:NAME" or "ros:h3". An InputError names
// it, also if `config` is for another kind.
std::unique_ptr<Device> open_device(const std::string& address, DeviceKind kind,
                                    const DeviceConfig& config = {});

}  // namespace ambula
