// Presents ROS 2 through the interfaces of ROS 1. The plugin in ros2/ implements them, so that
// nothing else needs DDS.
#pragma once

#include "ambula/net/line_link.h"
#include "ambula/net/ros_node.h"

namespace ambula {

class Ros2Node : public RosNode {
 public:
  // Links to the device that subscribes to NAME/command and publishes NAME/reply. Throws an
  // InputError if none is found within seconds.
  virtual std::unique_ptr<LineLink> line_link(const std::string& name) = 0;
};

// Returns the process's one node, and loads the plugin on first use. If the plugin is missing,
// throws an InputError that says how to get it. The network is untouched until a topic is opened.
Ros2Node& ros2_node();

// This is the plugin's entry point. Its number is the version of the binary interface.
extern "C" Ros2Node* ambula_ros2_node_1();

}  // namespace ambula
