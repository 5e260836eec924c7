// ROS 1, as plain structs. The plugin in ros/ implements it, so that nothing else needs roscpp.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ambula {

inline constexpr const char* kRosEventTopic = "/events/bus";

// One group of a frame's channels, as the publisher claims it to be.
struct NeuroGroup {
  size_t n_samples = 0;
  size_t n_channels = 0;
  std::string unit;
  std::vector<std::string> labels;
  std::vector<float> values;  // Interleaved.
};

// Stamps are by their publisher's clock, and 0 if it gives none.
struct NeuroFrame {
  double stamp_s = 0;
  uint32_t number = 0;
  double sampling_rate_hz = 0;
  std::array<NeuroGroup, 3> groups;  // EEG, other signals, triggers.
};

struct NeuroEvent {
  double stamp_s = 0;  // Publishing sets it.
  uint32_t frame_number = 0;
  int32_t code = 0;
  double duration_s = 0;
  std::string description;
};

struct NeuroOutput {
  uint32_t frame_number = 0;
  std::string decoder;
  // One of each for each class.
  std::vector<std::string> names;
  std::vector<int32_t> codes;
  std::vector<float> probabilities;
};

struct H3State {
  double stamp_s = 0;
  double runtime_s = 0;  // By the H3's own controller.
  int status = 0;
  bool is_connected = false;  // The driver to that controller.
  bool is_in_task_mode = false;
  bool obeys_app = false;  // And so not ROS.
};

struct H3Command {
  uint8_t code = 0;
};

// Each of these two is for one thread at a time, and neither throws or waits for the master.
template <typename Message>
class RosSubscription {
 public:
  virtual ~RosSubscription() = default;

  // The oldest that is queued, after waiting at most `timeout_s`.
  virtual bool next(Message& message, double timeout_s) = 0;
  // Why it can no longer be trusted, and from then on for good: the master has gone, or the
  // publisher is not the one of the first message. Messages may still come.
  virtual std::optional<std::string> trouble() = 0;
};

template <typename Message>
class RosPublication {
 public:
  virtual ~RosPublication() = default;

  virtual void publish(const Message& message) = 0;
  virtual bool has_subscribers() const = 0;
  // Whether another live node advertises the topic. Only the H3's commands are watched for that.
  virtual bool has_rival() const { return false; }
};

// Safe on several threads. Each call gives an InputError within seconds if the master is missing.
class RosNode {
 public:
  virtual ~RosNode() = default;

  // These two wait for a first message, and an InputError says why none came.
  virtual std::unique_ptr<RosSubscription<NeuroFrame>> frames(const std::string& topic) = 0;
  virtual std::unique_ptr<RosSubscription<H3State>> h3_states(const std::string& topic) = 0;
  // From any number of publishers, but for this node.
  virtual std::unique_ptr<RosSubscription<NeuroEvent>> events(const std::string& topic) = 0;

  virtual std::unique_ptr<RosPublication<NeuroOutput>> advertise_outputs(
      const std::string& topic) = 0;
  virtual std::unique_ptr<RosPublication<NeuroEvent>> advertise_events(
      const std::string& topic) = 0;
  virtual std::unique_ptr<RosPublication<H3Command>> advertise_h3_commands(
      const std::string& topic) = 0;

  // From the parameter server. Nothing if it is not set, or is no number.
  virtual std::optional<double> number_parameter(const std::string& /*name*/) { return {}; }
};

// Loads the plugin. An InputError says how to get it.
RosNode& ros_node();

// What the plugin exports. Any change to this file needs a new number.
extern "C" RosNode* ambula_ros_node_2();
// The same node, for a program that knows only the earlier functions.
extern "C" RosNode* ambula_ros_node_1();

}  // namespace ambula
