#include "participant.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cstdlib>
#include <sstream>
#include <string_view>

#include "ambula/core/error.h"

namespace ambula::ros2 {
namespace {

constexpr std::string_view kTopicPrefix = "rt";
constexpr dds_domainid_t kLastDomain = 232;  // Beyond it, DDS's port numbers would overflow.
constexpr const char* kLoopbackOnly =
    "<General><Interfaces><NetworkInterface address=\"127.0.0.1\"/></Interfaces></General>";
constexpr const char* kNoMulticast = "<General><AllowMulticast>false</AllowMulticast></General>";

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

dds_domainid_t domain_id() {
  const std::string text = variable("ROS_DOMAIN_ID");
  if (text.empty()) return 0;
  dds_domainid_t id = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), id);
  if (error != std::errc() || *end != '\0' || id > kLastDomain)
    fail("ROS_DOMAIN_ID is '{}'. Set it to a whole number from 0 to {}.", text, kLastDomain);
  return id;
}

std::string peer_element(const std::string& host) { return "<Peer address=\"" + host + "\"/>"; }

std::string static_peers() {
  const auto is_legal = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view(".:-_[]").find(c) != std::string_view::npos;
  };
  std::string peers;
  std::istringstream hosts(variable("ROS_STATIC_PEERS"));
  for (std::string host; std::getline(hosts, host, ';');) {
    if (!std::ranges::all_of(host, is_legal))
      fail("ROS_STATIC_PEERS holds '{}'. Give hosts' names or addresses, with ; between them.",
           host);
    if (!host.empty()) peers += peer_element(host);
  }
  return peers;
}

// The variables mean what they mean to rcl and rmw_cyclonedds. There too, an unknown range is
// LOCALHOST, and ROS_LOCALHOST_ONLY and SYSTEM_DEFAULT overrule the static peers.
std::string configuration() {
  const std::string range = variable("ROS_AUTOMATIC_DISCOVERY_RANGE");
  if (range == "OFF")
    fail(
        "ROS_AUTOMATIC_DISCOVERY_RANGE is OFF, which forbids finding any other node. Set it to "
        "LOCALHOST or SUBNET.");
  const bool is_confined = variable("ROS_LOCALHOST_ONLY") == "1";
  const bool is_local =
      is_confined || !(range.empty() || range == "SUBNET" || range == "SYSTEM_DEFAULT");
  std::string peers = is_confined || range == "SYSTEM_DEFAULT" ? "" : static_peers();
  std::string text;
  if (is_local) {
    text = std::string(kNoMulticast) + (peers.empty() ? kLoopbackOnly : "");
    peers += peer_element("127.0.0.1");
  }
  if (!peers.empty())
    text +=
        "<Discovery><ParticipantIndex>auto</ParticipantIndex>"
        "<MaxAutoParticipantIndex>32</MaxAutoParticipantIndex><Peers>" +
        peers + "</Peers></Discovery>,";
  return text + variable("CYCLONEDDS_URI");
}

}  // namespace

Entity::Entity(dds_entity_t created, const std::string& purpose) : handle_(created) {
  if (created < 0)
    fail("DDS could not open {} ({}). Check the network, and CYCLONEDDS_URI if it is set.", purpose,
         dds_strretcode(created));
}

dds_entity_t participant() {
  static const Entity domain(dds_create_domain(domain_id(), configuration().c_str()), "its domain");
  static const Entity member(dds_create_participant(domain_id(), nullptr, nullptr), "its domain");
  return member.handle();
}

std::string resolve_topic(const std::string& topic) {
  const std::string name = topic.starts_with('/') ? topic : "/" + topic;
  const auto is_illegal = [](unsigned char before, unsigned char c) {
    if (before == '/') return std::isalpha(c) == 0 && c != '_';
    return std::isalnum(c) == 0 && c != '_' && c != '/';
  };
  if (name.ends_with('/') || std::ranges::adjacent_find(name, is_illegal) != name.end())
    fail("'{}' is no ROS 2 topic. Write one such as /neurodata, in letters, digits, _ and /.",
         topic);
  return name;
}

std::string dds_topic_name(const std::string& topic) { return std::string(kTopicPrefix) + topic; }

std::string ros_type_name(const std::string& dds_type) {
  constexpr std::string_view kMiddle = "::msg::dds_::";
  std::string name = dds_type;
  const size_t middle = name.find(kMiddle);
  if (middle == std::string::npos) return name;
  if (name.ends_with('_')) name.pop_back();
  return name.replace(middle, kMiddle.size(), "/msg/");
}

std::vector<Advertisement> advertisements() {
  const Entity reader(
      dds_create_reader(participant(), DDS_BUILTIN_TOPIC_DCPSPUBLICATION, nullptr, nullptr),
      "the list of topics");
  std::vector<Advertisement> found;
  dds_sample_info_t info;
  for (void* loan = nullptr; dds_take(reader.handle(), &loan, &info, 1, 1) > 0; loan = nullptr) {
    const auto& publisher = *static_cast<const dds_builtintopic_endpoint_t*>(loan);
    if (info.valid_data && info.instance_state == DDS_IST_ALIVE &&
        std::string_view(publisher.topic_name).starts_with(kTopicPrefix)) {
      dds_reliability_kind_t reliability = DDS_RELIABILITY_RELIABLE;
      dds_qget_reliability(publisher.qos, &reliability, nullptr);
      found.push_back({publisher.topic_name + kTopicPrefix.size(),
                       ros_type_name(publisher.type_name),
                       reliability == DDS_RELIABILITY_RELIABLE});
    }
    dds_return_loan(reader.handle(), &loan, 1);
  }
  return found;
}

}  // namespace ambula::ros2
