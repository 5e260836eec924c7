#pragma once

#include <memory>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"

namespace ambula {

class RosNode;

// Connects to Technaid's Exo-H3 through its ROS driver; see docs/ros.md. It takes control from the
// H3's app, and gives it back when destroyed. Throws InputError unless the H3 stands, in task mode,
// with a short time-out and no other publisher of its commands.
//
// The driver drops a command that equals the last, so a second step with the same leg is taken with
// the other leg. Each report names that barred step, so that a protocol never asks for it.
std::unique_ptr<Device> h3_device(RosNode& node, const Words& words);

}  // namespace ambula
