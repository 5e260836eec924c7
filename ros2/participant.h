// This process's membership of a DDS domain, and the names that ROS 2 gives to things in it.
#pragma once

#include <dds/dds.h>

#include <string>
#include <vector>

namespace ambula::ros2 {

// Owns a DDS entity, such as a reader.
class Entity {
 public:
  // Takes the result of a dds_create_ call. Throws an InputError about `purpose` if it failed.
  Entity(dds_entity_t created, const std::string& purpose);
  Entity(const Entity&) = delete;
  Entity& operator=(const Entity&) = delete;
  ~Entity() { dds_delete(handle_); }

  dds_entity_t handle() const { return handle_; }

 private:
  dds_entity_t handle_;
};

// Joins, on first use, the domain that ROS 2's environment variables select.
dds_entity_t participant();

// Returns the topic with its leading slash. Throws an InputError if ROS 2 would refuse the name.
std::string resolve_topic(const std::string& topic);

// ROS 2's topic "/neurodata" is "rt/neurodata" in DDS.
std::string dds_topic_name(const std::string& topic);

// Turns "std_msgs::msg::dds_::String_" into "std_msgs/msg/String".
std::string ros_type_name(const std::string& dds_type);

struct Advertisement {
  std::string topic;  // The topic and the type are in ROS 2's spelling.
  std::string type;
  bool is_reliable = false;
};

// Lists the publishers that have been discovered so far.
std::vector<Advertisement> advertisements();

}  // namespace ambula::ros2
