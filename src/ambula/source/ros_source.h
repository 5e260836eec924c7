#pragma once

#include <memory>
#include <string>

#include "ambula/source/source.h"

namespace ambula {

class RosNode;

// Subscribes to ROS-Neuro's frames on `topic`. The events of `event_topic`, or of /events/bus if
// that is empty, become markers. The first frame fixes the channels and the rate. Throws InputError
// if no frame comes, or it is malformed.
std::unique_ptr<Source> ros_source(RosNode& node, const std::string& topic,
                                   const std::string& event_topic);

}  // namespace ambula
