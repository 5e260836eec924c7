// Translates between the messages of messages.idl and Ambula's plain structs.
#pragma once

#include <idl/messages.h>

#include "ambula/net/ros_node.h"
#include "endpoints.h"

namespace ambula::ros2 {

inline constexpr const dds_topic_descriptor_t& kFrameType =
    ros2neuro_msgs_msg_dds__NeuroFrame__desc;
inline constexpr const dds_topic_descriptor_t& kEventType =
    ros2neuro_msgs_msg_dds__NeuroEvent__desc;
inline constexpr const dds_topic_descriptor_t& kOutputType =
    ros2neuro_msgs_msg_dds__NeuroOutput__desc;
inline constexpr const dds_topic_descriptor_t& kStringType = std_msgs_msg_dds__String__desc;

// Each `message` is one that a Reader of the matching type has lent.
void read_message(const void* message, NeuroFrame& frame);
void read_message(const void* message, NeuroEvent& event);
void read_message(const void* message, std::string& text);

// Each returns whether DDS took the message.
bool write_message(const NeuroEvent& event, Writer& writer);
bool write_message(const NeuroOutput& output, Writer& writer);
bool write_message(const std::string& text, Writer& writer);

}  // namespace ambula::ros2
