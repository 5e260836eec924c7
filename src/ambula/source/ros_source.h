#pragma once

#include <memory>
#include <string>

#include "ambula/source/source.h"

namespace ambula {

class RosNode;

// ROS-Neuro's frames, with the events of `event_topic` as markers; empty means the usual one. The
// first frame fixes the channels and the rate. An InputError if none comes, or it is malformed.
std::unique_ptr<Source> ros_source(RosNode& node, const std::string& topic,
                                   const std::string& event_topic);

}  // namespace ambula
