#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "ambula/model/model.h"
#include "ambula/net/ros_node.h"
#include "ambula/session/recorder.h"

namespace ambula {

inline constexpr const char* kRosOutputTopic = "/ambula/neuroprediction";

// Tells ROS-Neuro's nodes what a run does. No command depends on it, and it never waits. Safe on
// several threads.
class RosBroadcast : public RecorderListener {
 public:
  // Empty topics mean the usual ones. Without a model there are only events.
  RosBroadcast(RosNode& node, const std::string& output_topic, const std::string& event_topic,
               const Model* model);

  // What follows comes of the source's block with this number.
  void begin_block(uint32_t number);
  void publish(std::span<const double> probabilities);

  void on_span(const std::string& label, bool has_ended) override;
  void on_note(const Note& note) override;

 private:
  std::mutex mutex_;
  std::unique_ptr<RosPublication<NeuroEvent>> events_;
  std::unique_ptr<RosPublication<NeuroOutput>> outputs_;
  NeuroOutput output_;
};

}  // namespace ambula
