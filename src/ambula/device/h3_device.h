#pragma once

#include <memory>

#include "ambula/device/device.h"
#include "ambula/device/device_config.h"

namespace ambula {

class RosNode;

// Technaid's Exo-H3, through its ROS driver; see docs/ros.md. It takes command from the H3's app,
// and gives it back when destroyed. An InputError unless the H3 stands, in task mode, with a short
// time-out and no other publisher of its commands. A step with the leg that stepped last is taken
// with the other.
std::unique_ptr<Device> h3_device(RosNode& node, const Words& words);

}  // namespace ambula
