#include "ambula/session/open_broadcast.h"

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/device/open_device.h"
#include "ambula/net/ros2_node.h"

namespace ambula {
namespace {

constexpr std::string_view kRos2Prefix = "ros2:";

std::string without_prefix(const std::string& topic) {
  return topic.starts_with(kRos2Prefix) ? topic.substr(kRos2Prefix.size()) : topic;
}

}  // namespace

std::unique_ptr<RosBroadcast> open_broadcast(const RunRequest& request, const Model* model) {
  // An error names `cause`, which is the setting that put the run on ROS.
  const auto open = [&](const std::string& cause, bool is_on_ros2) {
    return with_context(cause, [&] {
      return std::make_unique<RosBroadcast>(is_on_ros2 ? ros2_node() : ros_node(),
                                            without_prefix(request.ros_output),
                                            without_prefix(request.ros_events), model);
    });
  };
  if (request.ros_output.starts_with(kRos2Prefix)) return open(setting("ros_output"), true);
  if (request.ros_events.starts_with(kRos2Prefix)) return open(setting("ros_events"), true);
  if (const SourceType& source = source_type(request.source); source.is_on_ros || source.is_on_ros2)
    return open(setting("source", request.source), source.is_on_ros2);
  if (const DeviceType& device = device_type(request.device); device.is_on_ros || device.is_on_ros2)
    return open(setting("device", request.device), device.is_on_ros2);
  if (!request.ros_output.empty()) return open(setting("ros_output"), false);
  if (!request.ros_events.empty()) return open(setting("ros_events"), false);
  return nullptr;
}

}  // namespace ambula
