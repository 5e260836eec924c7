// Use `filesystem` in place of std::filesystem. On Linux they are the same. On Windows its paths
// behave as they do on Linux: they convert to UTF-8 text, with slashes between folders. So a path
// that is stored in a study is the same on both.
#pragma once

#include <filesystem>

#ifdef _WIN32
#include "ambula/platform/windows/filesystem.h"
#else
namespace ambula {
namespace filesystem = std::filesystem;  // NOLINT(misc-unused-alias-decls)
}
#endif
