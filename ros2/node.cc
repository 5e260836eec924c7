// Implements Ros2Node on Cyclone DDS.
#include <fmt/format.h>

#include <algorithm>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/net/connection.h"
#include "ambula/net/ros2_node.h"
#include "wire.h"

namespace ambula::ros2 {
namespace {

constexpr double kDiscoveryS = 5;
constexpr double kFirstMessageS = 5;

// Returns whether `is_done` became true within the time that DDS may need to find its peers.
template <typename Predicate>
bool await_discovery(Predicate is_done) {
  for (const double end_s = steady_s() + kDiscoveryS; !is_done(); sleep_s(0.02)) {
    if (steady_s() > end_s) return false;
  }
  return true;
}

// Throws an InputError that says why, if `topic` has no publisher of that type.
Advertisement await_publisher(const std::string& topic, const dds_topic_descriptor_t& dds_type) {
  const std::string type = ros_type_name(dds_type.m_typename);
  std::vector<Advertisement> found;
  await_discovery([&] {
    found = advertisements();
    return std::ranges::count(found, topic, &Advertisement::topic) > 0;
  });
  std::vector<std::string> alike;
  for (const Advertisement& one : found) {
    if (one.topic == topic && one.type == type) return one;
    if (one.topic == topic) fail("{} carries {}. Name a topic of {}.", topic, one.type, type);
    if (one.type == type) alike.push_back(one.topic);
  }
  if (alike.empty()) alike.emplace_back("none");
  fail("nothing publishes {}. Start its node, with the same ROS_DOMAIN_ID. Topics of {}: {}.",
       topic, type, fmt::join(alike, ", "));
}

// Accepts only the publisher of the first frame, since two amplifiers' samples must never be mixed.
class Frames : public RosSubscription<NeuroFrame> {
 public:
  explicit Frames(const std::string& topic)
      : topic_(topic), reader_(topic, kFrameType, await_publisher(topic, kFrameType).is_reliable) {
    if (!reader_.wait(kFirstMessageS))
      fail("{} is advertised, but nothing came within {} s. Check that its node is acquiring.",
           topic, kFirstMessageS);
  }

  bool next(NeuroFrame& frame, double timeout_s) override {
    const auto use = [&](const void* message, PublisherId publisher) {
      if (!publisher_) publisher_ = publisher;
      if (publisher == publisher_) return read_message(message, frame);
      trouble_ = fmt::format("{} has a new publisher", topic_);
    };
    if (!reader_.wait(timeout_s) || !reader_.take(use) || trouble_) return false;
    // Where the publisher does not number its frames, DDS's own count must reveal a loss.
    if (frame.number == 0) frame.number = n_taken_ + reader_.n_lost();
    ++n_taken_;
    return true;
  }

  std::optional<std::string> trouble() override {
    if (!trouble_ && publisher_ && !reader_.is_published_by(*publisher_))
      trouble_ = fmt::format("the publisher of {} has gone", topic_);
    return trouble_;
  }

 private:
  std::string topic_;
  Reader reader_;
  std::optional<PublisherId> publisher_;
  uint32_t n_taken_ = 0;
  std::optional<std::string> trouble_;
};

class Events : public RosSubscription<NeuroEvent> {
 public:
  explicit Events(const std::string& topic) : reader_(topic, kEventType, true) {}

  bool next(NeuroEvent& event, double timeout_s) override {
    return reader_.wait(timeout_s) &&
           reader_.take([&](const void* message, PublisherId) { read_message(message, event); });
  }
  std::optional<std::string> trouble() override { return {}; }

 private:
  Reader reader_;
};

template <typename Message>
class Publication : public RosPublication<Message> {
 public:
  Publication(const std::string& topic, const dds_topic_descriptor_t& type)
      : writer_(resolve_topic(topic), type) {}

  void publish(const Message& message) override { write_message(message, writer_); }
  bool has_subscribers() const override { return writer_.has_subscribers(); }

 private:
  Writer writer_;
};

// Carries each line of the line protocol as one std_msgs/String.
class TopicLink : public LineLink {
 public:
  explicit TopicLink(const std::string& name)
      : command_topic_(name + "/command"),
        reply_topic_(name + "/reply"),
        commands_(command_topic_, kStringType),
        rivals_(command_topic_, kStringType, false),
        replies_(reply_topic_, kStringType,
                 await_publisher(reply_topic_, kStringType).is_reliable) {
    if (!await_discovery([&] { return commands_.has_subscribers(); }))
      fail("nothing subscribes to {}. The device's node must, as std_msgs/msg/String.",
           command_topic_);
  }

  void read(std::string& bytes, double timeout_s) override {
    if (device_ && !replies_.is_published_by(*device_))
      throw LinkLost(fmt::format("the publisher of {} has gone", reply_topic_));
    const auto use = [&](const void* message, PublisherId publisher) {
      if (!device_) device_ = publisher;
      if (publisher != device_) return;
      std::string line;
      read_message(message, line);
      bytes.append(line).push_back('\n');
    };
    for (bool has_more = replies_.wait(timeout_s); has_more;) has_more = replies_.take(use);
  }

  void write(std::string_view line) override {
    if (!write_message(std::string(line.substr(0, line.find('\n'))), commands_))
      throw LinkLost(fmt::format("DDS takes no more messages for {}", command_topic_));
  }

  std::optional<std::string> trouble() override {
    if (rivals_.n_publishers() > 0) return fmt::format("another node publishes {}", command_topic_);
    if (replies_.n_publishers() > 1) return fmt::format("two nodes publish {}", reply_topic_);
    return {};
  }

 private:
  std::string command_topic_;
  std::string reply_topic_;
  Writer commands_;
  Reader rivals_;  // It is never read. It only finds the other publishers of commands.
  Reader replies_;
  std::optional<PublisherId> device_;
};

class Node : public Ros2Node {
 public:
  std::unique_ptr<RosSubscription<NeuroFrame>> frames(const std::string& topic) override {
    return std::make_unique<Frames>(resolve_topic(topic));
  }
  std::unique_ptr<RosSubscription<NeuroEvent>> events(const std::string& topic) override {
    return std::make_unique<Events>(resolve_topic(topic));
  }
  std::unique_ptr<RosPublication<NeuroOutput>> advertise_outputs(
      const std::string& topic) override {
    return std::make_unique<Publication<NeuroOutput>>(topic, kOutputType);
  }
  std::unique_ptr<RosPublication<NeuroEvent>> advertise_events(const std::string& topic) override {
    return std::make_unique<Publication<NeuroEvent>>(topic, kEventType);
  }
  std::unique_ptr<LineLink> line_link(const std::string& name) override {
    return std::make_unique<TopicLink>(resolve_topic(name));
  }
  std::unique_ptr<RosSubscription<H3State>> h3_states(const std::string& /*topic*/) override {
    refuse_h3();
  }
  std::unique_ptr<RosPublication<H3Command>> advertise_h3_commands(
      const std::string& /*topic*/) override {
    refuse_h3();
  }

 private:
  [[noreturn]] static void refuse_h3() { fail("the H3's driver is for ROS 1. Use ros:h3."); }
};

}  // namespace
}  // namespace ambula::ros2

ambula::Ros2Node* ambula::ambula_ros2_node_1() {
  static ros2::Node node;
  return &node;
}
