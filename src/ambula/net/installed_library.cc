#include "ambula/net/installed_library.h"

#include <dlfcn.h>

namespace ambula {

std::filesystem::path installed_library(const char* file_name) {
  std::error_code ignored;
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", ignored);
  // Without /proc this is a path from the root, and never one from the working folder.
  return "/" / program.parent_path().parent_path() / "lib/ambula" / file_name;
}

std::filesystem::path file_that_defines(const void* function) {
  Dl_info found{};
  return dladdr(function, &found) != 0 ? found.dli_fname : "";
}

}  // namespace ambula
