// Finds the shared libraries that Ambula loads only when they are needed.
#pragma once

#include "ambula/platform/filesystem.h"

namespace ambula {

inline constexpr const char* kRosPlugin = "ambula-ros.so";
inline constexpr const char* kRos2Plugin = "ambula-ros2.so";

// Returns where an installation keeps the library or plugin `file_name`, which may be absent. That
// is lib/ambula, beside the folder of the running program. On Windows it is that folder itself.
filesystem::path installed_library(const char* file_name);

}  // namespace ambula
