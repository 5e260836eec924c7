// Between the messages on the wire and Ambula's plain structs.
#pragma once

#include <h3_msgs/State.h>
#include <h3_msgs/TaskCommand.h>
#include <rosneuro_msgs/NeuroEvent.h>
#include <rosneuro_msgs/NeuroFrame.h>
#include <rosneuro_msgs/NeuroOutput.h>

#include <algorithm>

#include "ambula/net/ros_node.h"

namespace ambula {

template <typename Data>
void from_wire(const Data& data, NeuroGroup& group) {
  group.n_samples = data.info.nsamples;
  group.n_channels = data.info.nchannels;
  group.unit = data.info.unit;
  group.labels = data.info.labels;
  group.values.assign(data.data.begin(), data.data.end());
}

inline void from_wire(const rosneuro_msgs::NeuroFrame& wire, NeuroFrame& frame) {
  frame.stamp_s = wire.header.stamp.toSec();
  // ROS-Neuro counts from 1. Where a publisher does not count, ROS does.
  frame.number = wire.neuroheader.seq != 0 ? wire.neuroheader.seq : wire.header.seq;
  frame.sampling_rate_hz = wire.sr;
  from_wire(wire.eeg, frame.groups[0]);
  from_wire(wire.exg, frame.groups[1]);
  from_wire(wire.tri, frame.groups[2]);
}

inline void from_wire(const rosneuro_msgs::NeuroEvent& wire, NeuroEvent& event) {
  event = {wire.header.stamp.toSec(), wire.neuroheader.seq, wire.event, wire.duration,
           wire.description};
}

inline void from_wire(const h3_msgs::State& wire, H3State& state) {
  constexpr uint8_t kTaskControl = 7;
  const std::vector<uint8_t>& controls = wire.joint_control_type;
  state.stamp_s = wire.header.stamp.toSec();
  state.runtime_s = 60 * wire.runtime_min + wire.runtime_sec + 0.01 * wire.runtime_csec;
  state.status = wire.status;
  state.is_connected = wire.connection_status == 1;
  state.is_in_task_mode =
      !controls.empty() && std::all_of(controls.begin(), controls.end(),
                                       [](uint8_t type) { return type == kTaskControl; });
  state.obeys_app = wire.command_app != 0;
}

inline rosneuro_msgs::NeuroEvent to_wire(const NeuroEvent& event) {
  rosneuro_msgs::NeuroEvent wire;
  wire.header.stamp = ros::Time::now();
  wire.neuroheader.seq = event.frame_number;
  wire.event = event.code;
  wire.duration = static_cast<float>(event.duration_s);
  wire.description = event.description;
  return wire;
}

inline rosneuro_msgs::NeuroOutput to_wire(const NeuroOutput& output) {
  const std::vector<float>& probabilities = output.probabilities;
  rosneuro_msgs::NeuroOutput wire;
  wire.header.stamp = ros::Time::now();
  wire.neuroheader.seq = output.frame_number;
  wire.decoder.type = output.decoder;
  wire.decoder.classes = output.codes;
  wire.softpredict.data = probabilities;
  wire.hardpredict.data.assign(probabilities.size(), 0);
  const auto likeliest = std::max_element(probabilities.begin(), probabilities.end());
  wire.hardpredict.data[likeliest - probabilities.begin()] = 1;
  rosneuro_msgs::NeuroDataInfo& info = wire.softpredict.info;
  info.nsamples = 1;
  info.nchannels = probabilities.size();
  info.stride = sizeof(float) * probabilities.size();
  info.minmax = {0, 1};
  info.labels = output.names;
  wire.hardpredict.info = info;
  wire.hardpredict.info.isint = 1;
  return wire;
}

inline h3_msgs::TaskCommand to_wire(H3Command command) {
  h3_msgs::TaskCommand wire;
  wire.command = command.code;
  return wire;
}

}  // namespace ambula
