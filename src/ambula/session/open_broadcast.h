#pragma once

#include <memory>

#include "ambula/session/run_request.h"

namespace ambula {

// Returns what publishes a run's predictions and events, or null if nothing in the request is on
// ROS. The version of ROS is that of a topic that begins with "ros2:", else the source's, else the
// device's, else 1. `model` may be null.
std::unique_ptr<RosBroadcast> open_broadcast(const RunRequest& request, const Model* model);

}  // namespace ambula
