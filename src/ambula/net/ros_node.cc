#include "ambula/net/ros_node.h"

#include "ambula/core/error.h"
#include "ambula/net/installed_library.h"
#include "ambula/net/ros2_node.h"
#include "ambula/platform/filesystem.h"
#include "ambula/platform/library.h"
#include "ambula/platform/system.h"

namespace ambula {
namespace {

struct Plugin {
  const char* title;
  const char* file_name;
  const char* entry_point;
  const char* how_to_build;
  const char* debian_package;  // It holds the library that the plugin links.
};

constexpr Plugin kRos1{
    "ROS", kRosPlugin, "ambula_ros_node_2",
    "which is built where roscpp is found. In Ambula's source folder, run `make ros build`; it "
    "does `apt-get install libroscpp-dev python3-gencpp ros-std-msgs`",
    "libroscpp4d"};
constexpr Plugin kRos2{"ROS 2", kRos2Plugin, "ambula_ros2_node_1",
                       "which is built where Cyclone DDS is found. Run `apt-get install "
                       "cyclonedds-dev cyclonedds-tools`, and build Ambula in a new folder",
                       "libddsc0debian"};

template <typename Node>
Node* load(const Plugin& plugin) {
  if (platform::kIsWindows)
    fail(
        "Ambula for Windows has no {}. Use LSL or TCP, or run Ambula on the Linux computer that "
        "has {}.",
        plugin.title, plugin.title);
  const filesystem::path path = installed_library(plugin.file_name);
  if (!filesystem::exists(path))
    fail("{} needs the plugin {}, {}.", plugin.title, path.string(), plugin.how_to_build);
  void* handle = platform::open_library(path);
  if (handle == nullptr)
    fail("the {} plugin does not load ({}). Run `apt-get install {}`.", plugin.title,
         platform::library_error(), plugin.debian_package);
  void* entry = platform::find_symbol(handle, plugin.entry_point);
  if (entry == nullptr)
    fail("{} is of another version of Ambula. Install both from one build.", path.string());
  return reinterpret_cast<Node* (*)()>(entry)();
}

}  // namespace

RosNode& ros_node() {
  static auto* const node = load<RosNode>(kRos1);
  return *node;
}

Ros2Node& ros2_node() {
  static auto* const node = load<Ros2Node>(kRos2);
  return *node;
}

}  // namespace ambula
