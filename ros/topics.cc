#include "topics.h"

#include <fmt/format.h>
#include <ros/master.h>
#include <ros/names.h>

#include <algorithm>
#include <memory>

#include "ambula/core/error.h"
#include "master.h"

namespace ambula {
namespace {

ros::master::V_TopicInfo advertised_topics() {
  const auto topics = std::make_shared<ros::master::V_TopicInfo>();
  Master::instance().call([topics] { ros::master::getTopics(*topics); });
  return *topics;
}

}  // namespace

std::string resolve_topic(const std::string& topic) {
  Master::instance();  // It sets the namespace.
  if (std::string cause; topic.empty() || !ros::names::validate(topic, cause))
    fail("'{}' is no ROS topic. Write one such as /neurodata, in letters, digits, _ and /.", topic);
  return ros::names::resolve(topic);
}

bool is_advertised(const std::string& topic) {
  return std::ranges::count(advertised_topics(), topic, &ros::master::TopicInfo::name) > 0;
}

void refuse_registration(const std::string& topic) {
  fail("the ROS master did not register {}. Give each kind of message a topic of its own.", topic);
}

void explain_silence(const std::string& topic, const std::string& type, double waited_s) {
  std::vector<std::string> alike;
  for (const ros::master::TopicInfo& found : advertised_topics()) {
    if (found.name == topic && found.datatype != type)
      fail("{} carries {}. Name a topic of {}.", topic, found.datatype, type);
    if (found.name == topic)
      fail(
          "{} is advertised, but nothing came within {} s. Check that its node runs, that ROS_IP "
          "names an address that others can reach, and that `rosmsg md5 {}` gives the sum in "
          "docs/ros.md.",
          topic, waited_s, type);
    if (found.datatype == type) alike.push_back(found.name);
  }
  if (alike.empty()) alike.emplace_back("none");
  fail("nothing publishes {}. Start its node. Topics of {}: {}.", topic, type,
       fmt::join(alike, ", "));
}

}  // namespace ambula
