#include "ambula/net/installed_library.h"

#include "ambula/platform/filesystem.h"
#include "ambula/platform/system.h"

namespace ambula {

filesystem::path installed_library(const char* file_name) {
  const filesystem::path program = platform::program_file();
  if (platform::kIsWindows) return program.parent_path() / file_name;
  // Without /proc this is a path from the root, and never one from the working folder.
  return "/" / program.parent_path().parent_path() / "lib/ambula" / file_name;
}

}  // namespace ambula
