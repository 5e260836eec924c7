// DDS's readers and writers, set up as ROS 2 sets up its subscriptions and publishers. Topics are
// given as resolve_topic() returns them. Only the constructors throw.
#pragma once

#include <functional>
#include <string>

#include "participant.h"

namespace ambula::ros2 {

using PublisherId = dds_instance_handle_t;

// Receives the messages of other processes, and never this one's own.
class Reader {
 public:
  // A reliable reader hears only reliable publishers. The other kind hears all, but may miss some.
  Reader(const std::string& topic, const dds_topic_descriptor_t& type, bool is_reliable);

  // Returns whether a message is queued, after waiting at most `timeout_s` for one.
  bool wait(double timeout_s) const;
  // Lends the oldest message to `use`. Returns false if none is queued.
  bool take(const std::function<void(const void* message, PublisherId)>& use);

  size_t n_publishers() const;
  bool is_published_by(PublisherId publisher) const;
  // Counts the messages that DDS knows to be lost.
  uint32_t n_lost() const;

 private:
  Entity topic_;
  Entity reader_;
  Entity has_message_;
  Entity waiter_;
};

class Writer {
 public:
  Writer(const std::string& topic, const dds_topic_descriptor_t& type);

  // Never waits for a subscriber. One that falls far behind loses the oldest messages.
  bool write(const void* message) { return dds_write(writer_.handle(), message) == DDS_RETCODE_OK; }
  bool has_subscribers() const;

 private:
  Entity topic_;
  Entity writer_;
};

}  // namespace ambula::ros2
