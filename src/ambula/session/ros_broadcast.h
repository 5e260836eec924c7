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

// Publishes a run's predictions and events for ROS-Neuro's nodes; see docs/ros.md. No command
// depends on it, and it never waits. It is thread-safe.
class RosBroadcast : public RecorderListener {
 public:
  // Empty topics mean kRosOutputTopic and kRosEventTopic. If `model` is null only events are
  // published, and publish() must not be called.
  RosBroadcast(RosNode& node, const std::string& output_topic, const std::string& event_topic,
               const Model* model);

  // Sets the number of the source's block, which later messages carry.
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
