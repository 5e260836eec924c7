// Presents ROS 1 as plain structs and interfaces. The plugin in ros/ implements them, so that
// nothing else needs roscpp.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ambula {

inline constexpr const char* kRosEventTopic = "/events/bus";

// Holds one group of a frame's channels. The counts are the publisher's, and are not checked
// against the sizes of `labels` and `values`.
struct NeuroGroup {
  size_t n_samples = 0;
  size_t n_channels = 0;
  std::string unit;
  std::vector<std::string> labels;
  std::vector<float> values;  // The shape is (n_samples, n_channels).
};

// Time stamps are on the publisher's clock, and are 0 if it gives none.
struct NeuroFrame {
  double stamp_s = 0;
  uint32_t number = 0;
  double sampling_rate_hz = 0;
  std::array<NeuroGroup, 3> groups;  // These are the EEG, other signals and triggers.
};

struct NeuroEvent {
  double stamp_s = 0;  // publish() ignores this, and stamps the event with the current time.
  uint32_t frame_number = 0;
  int32_t code = 0;
  double duration_s = 0;
  std::string description;
};

struct NeuroOutput {
  uint32_t frame_number = 0;
  std::string decoder;
  // Each of these three has one element for each class.
  std::vector<std::string> names;
  std::vector<int32_t> codes;
  std::vector<float> probabilities;
};

struct H3State {
  double stamp_s = 0;
  double runtime_s = 0;  // The H3's own controller measures this.
  int status = 0;
  bool is_connected = false;  // The ROS driver is connected to the controller.
  bool is_in_task_mode = false;
  bool obeys_app = false;  // The H3 takes its commands from its app, and not from ROS.
};

struct H3Command {
  uint8_t code = 0;
};

// Only one thread at a time may use a RosSubscription or a RosPublication. Their methods neither
// throw nor wait for the ROS master.
template <typename Message>
class RosSubscription {
 public:
  virtual ~RosSubscription() = default;

  // Takes the oldest queued message, waiting at most `timeout_s`. Returns false if there is none.
  virtual bool next(Message& message, double timeout_s) = 0;
  // Returns why the subscription can no longer be trusted, or nothing while it can. The master may
  // have gone, or the publisher of the first message may have gone or been replaced. The condition
  // never clears, although messages may still arrive.
  virtual std::optional<std::string> trouble() = 0;
};

template <typename Message>
class RosPublication {
 public:
  virtual ~RosPublication() = default;

  virtual void publish(const Message& message) = 0;
  virtual bool has_subscribers() const = 0;
  // Returns whether another live node advertises the topic. Only publications of H3 commands check
  // this; the others return false.
  virtual bool has_rival() const { return false; }
};

// Several threads may use the node at once. Each call throws an InputError within seconds if the
// ROS master is missing.
class RosNode {
 public:
  virtual ~RosNode() = default;

  // These two wait for a first message. If none comes, they throw an InputError that says why.
  virtual std::unique_ptr<RosSubscription<NeuroFrame>> frames(const std::string& topic) = 0;
  virtual std::unique_ptr<RosSubscription<H3State>> h3_states(const std::string& topic) = 0;
  // Receives events from any number of publishers, except those that this node publishes.
  virtual std::unique_ptr<RosSubscription<NeuroEvent>> events(const std::string& topic) = 0;

  virtual std::unique_ptr<RosPublication<NeuroOutput>> advertise_outputs(
      const std::string& topic) = 0;
  virtual std::unique_ptr<RosPublication<NeuroEvent>> advertise_events(
      const std::string& topic) = 0;
  virtual std::unique_ptr<RosPublication<H3Command>> advertise_h3_commands(
      const std::string& topic) = 0;

  // Returns a value from the parameter server, or nothing if it is not set or is not a number.
  virtual std::optional<double> number_parameter(const std::string& /*name*/) { return {}; }
};

// Returns the process's one node, and loads the plugin on first use. If the plugin is missing,
// throws an InputError that says how to build it.
RosNode& ros_node();

// This is the plugin's entry point. Its number is the version of the binary interface, so any
// change to the declarations in this file needs a new number.
extern "C" RosNode* ambula_ros_node_2();
// Returns the same node, for programs that were built against version 1 of the interface.
extern "C" RosNode* ambula_ros_node_1();

}  // namespace ambula
