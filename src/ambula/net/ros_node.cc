#include "ambula/net/ros_node.h"

#include <dlfcn.h>

#include <filesystem>

#include "ambula/core/error.h"

namespace ambula {
namespace {

RosNode* load() {
  namespace fs = std::filesystem;
  const fs::path path =
      fs::read_symlink("/proc/self/exe").parent_path().parent_path() / "lib/ambula/ambula-ros.so";
  if (!fs::exists(path))
    fail(
        "ROS needs the plugin {}, which is built where roscpp is found. In Ambula's source folder, "
        "run `make ros build`; it does `apt-get install libroscpp-dev python3-gencpp "
        "ros-std-msgs`.",
        path.string());
  void* handle = dlopen(path.c_str(), RTLD_NOW);
  if (handle == nullptr)
    fail("the ROS plugin does not load ({}). Run `apt-get install libroscpp4d`.", dlerror());
  void* entry = dlsym(handle, "ambula_ros_node_2");
  if (entry == nullptr)
    fail("{} is of another version of Ambula. Install both from one build.", path.string());
  return reinterpret_cast<decltype(&ambula_ros_node_2)>(entry)();
}

}  // namespace

RosNode& ros_node() {
  static RosNode* const node = load();
  return *node;
}

}  // namespace ambula
