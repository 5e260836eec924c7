// RosNode on roscpp.
#include <fmt/core.h>
#include <ros/callback_queue.h>
#include <ros/node_handle.h>
#include <ros/param.h>
#include <ros/this_node.h>

#include <utility>

#include "ambula/core/clock.h"
#include "master.h"
#include "messages.h"
#include "topics.h"

namespace ambula {
namespace {

constexpr double kFirstMessageS = 5;
constexpr double kRivalConnectsS = 1;
constexpr double kLingerS = 0.1;       // For the last messages to leave.
constexpr uint32_t kQueueSize = 1000;  // Beyond it the oldest are dropped.

// Wherever its last owner lets go, it is deleted on the master's thread, since that calls the
// master.
template <typename Link>
std::shared_ptr<Link> make_link() {
  return {new Link, [](Link* link) {
            Master::instance().post([link, due_s = steady_s() + kLingerS] {
              sleep_s(due_s - steady_s());
              delete link;
            });
          }};
}

template <typename Wire, typename Message>
class Subscription : public RosSubscription<Message> {
 public:
  explicit Subscription(const std::string& topic) : topic_(resolve_topic(topic)) {
    Master::instance().call([link = link_, name = topic_] {
      ros::SubscribeOptions options;
      options.initByFullCallbackType<const Delivery&>(
          name, kQueueSize, [&slot = link->delivery](const Delivery& next) { slot = next; });
      options.callback_queue = &link->queue;
      options.transport_hints.tcpNoDelay();
      try {
        link->subscriber = ros::NodeHandle().subscribe(options);
      } catch (const ros::ConflictingSubscriptionException&) {
        refuse_registration(name);
      }
      if (!link->subscriber) refuse_registration(name);
      link->n_earlier_losses = Master::instance().n_losses();
    });
  }

  // From here on, messages must come over the connection of this one.
  void await_publisher() {
    for (const double end_s = steady_s() + kFirstMessageS; !receive(end_s - steady_s());) {
      if (steady_s() > end_s)
        explain_silence(topic_, ros::message_traits::datatype<Wire>(), kFirstMessageS);
    }
    connection_ = link_->delivery->getConnectionHeaderPtr();
  }

  bool next(Message& message, double timeout_s) override {
    while (receive(std::exchange(timeout_s, 0))) {
      const Delivery delivery = *std::exchange(link_->delivery, {});
      if (connection_ && delivery.getConnectionHeaderPtr() != connection_) {
        if (!trouble_)
          trouble_ = fmt::format("{} has a new publisher, {}", topic_, delivery.getPublisherName());
        return false;
      }
      if (delivery.getPublisherName() == ros::this_node::getName()) continue;
      from_wire(*delivery.getConstMessage(), message);
      return true;
    }
    return false;
  }

  std::optional<std::string> trouble() override {
    if (!trouble_) trouble_ = Master::instance().trouble(link_->n_earlier_losses);
    if (!trouble_ && connection_ && link_->subscriber.getNumPublishers() == 0)
      trouble_ = fmt::format("the publisher of {} has gone", topic_);
    return trouble_;
  }

 private:
  using Delivery = ros::MessageEvent<const Wire>;

  // With a queue of its own, messages are unpacked by the thread that asks for them.
  struct Link {
    ros::CallbackQueue queue;
    std::optional<Delivery> delivery;
    ros::Subscriber subscriber;
    size_t n_earlier_losses = 0;
  };

  bool receive(double timeout_s) {
    if (!link_->delivery) link_->queue.callOne(ros::WallDuration(std::max(timeout_s, 0.0)));
    return link_->delivery.has_value();
  }

  std::string topic_;
  std::shared_ptr<Link> link_ = make_link<Link>();
  boost::shared_ptr<ros::M_string> connection_;  // Its header, which each has its own of.
  std::optional<std::string> trouble_;
};

template <typename Message>
class Publication : public RosPublication<Message> {
 public:
  explicit Publication(const std::string& topic) {
    Master::instance().call([publisher = publisher_, name = resolve_topic(topic)] {
      *publisher = ros::NodeHandle().advertise<decltype(to_wire(Message()))>(name, kQueueSize);
      if (!*publisher) refuse_registration(name);
    });
  }

  void publish(const Message& message) override { publisher_->publish(to_wire(message)); }
  bool has_subscribers() const override { return publisher_->getNumSubscribers() > 0; }

 private:
  std::shared_ptr<ros::Publisher> publisher_ = make_link<ros::Publisher>();
};

// It subscribes to its own topic, which links it to every live publisher, even a silent one. Its
// link to itself counts among both the publishers and the subscribers.
class WatchedCommands : public RosPublication<H3Command> {
 public:
  explicit WatchedCommands(const std::string& topic) {
    const std::string name = resolve_topic(topic);
    const bool may_have_rival = is_advertised(name);
    Master::instance().call([link = link_, name] {
      using Wire = h3_msgs::TaskCommand;
      link->publisher = ros::NodeHandle().advertise<Wire>(name, kQueueSize);
      ros::SubscribeOptions options;
      options.init<Wire>(name, 1, [](const Wire::ConstPtr&) {});
      options.callback_queue = &link->unread;
      link->subscriber = ros::NodeHandle().subscribe(options);
      if (!link->publisher || !link->subscriber) refuse_registration(name);
    });
    for (const double end_s = steady_s() + kRivalConnectsS;
         may_have_rival && n_publishers() == 1 && steady_s() < end_s;)
      sleep_s(0.01);
  }

  void publish(const H3Command& command) override { link_->publisher.publish(to_wire(command)); }
  bool has_subscribers() const override { return link_->publisher.getNumSubscribers() > 1; }
  bool has_rival() const override { return n_publishers() > 1; }

 private:
  struct Link {
    ros::CallbackQueue unread;
    ros::Publisher publisher;
    ros::Subscriber subscriber;
  };

  size_t n_publishers() const { return link_->subscriber.getNumPublishers(); }

  std::shared_ptr<Link> link_ = make_link<Link>();
};

template <typename Wire, typename Message>
std::unique_ptr<RosSubscription<Message>> from_one_publisher(const std::string& topic) {
  auto subscription = std::make_unique<Subscription<Wire, Message>>(topic);
  subscription->await_publisher();
  return subscription;
}

class Node : public RosNode {
 public:
  std::unique_ptr<RosSubscription<NeuroFrame>> frames(const std::string& topic) override {
    return from_one_publisher<rosneuro_msgs::NeuroFrame, NeuroFrame>(topic);
  }
  std::unique_ptr<RosSubscription<H3State>> h3_states(const std::string& topic) override {
    return from_one_publisher<h3_msgs::State, H3State>(topic);
  }
  std::unique_ptr<RosSubscription<NeuroEvent>> events(const std::string& topic) override {
    return std::make_unique<Subscription<rosneuro_msgs::NeuroEvent, NeuroEvent>>(topic);
  }
  std::unique_ptr<RosPublication<NeuroOutput>> advertise_outputs(
      const std::string& topic) override {
    return std::make_unique<Publication<NeuroOutput>>(topic);
  }
  std::unique_ptr<RosPublication<NeuroEvent>> advertise_events(const std::string& topic) override {
    return std::make_unique<Publication<NeuroEvent>>(topic);
  }
  std::unique_ptr<RosPublication<H3Command>> advertise_h3_commands(
      const std::string& topic) override {
    return std::make_unique<WatchedCommands>(topic);
  }
  std::optional<double> number_parameter(const std::string& name) override {
    const auto found = std::make_shared<std::optional<double>>();
    Master::instance().call([found, name] {
      if (double value = 0; ros::param::get(name, value)) *found = value;
    });
    return *found;
  }
};

}  // namespace

RosNode* ambula_ros_node_2() {
  static Node node;
  return &node;
}

RosNode* ambula_ros_node_1() { return ambula_ros_node_2(); }

}  // namespace ambula
