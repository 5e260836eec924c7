#include "ambula/server/station.h"

#include <fmt/core.h>

#include "ambula/io/study_layout.h"
#include "ambula/platform/file.h"
#include "ambula/platform/filesystem.h"
#include "ambula/platform/system.h"

namespace ambula::server {

Station::Station(const std::string& study, uint16_t port) : pin_(study) {
  const std::string host = platform::host_name();
  name_ = fmt::format("{}:{}", host, port);
  if (port != 0) return;
  const filesystem::path folder = filesystem::path(study) / kPendingFolder;
  std::error_code error;
  filesystem::create_directory(folder, error);
  // Where no lock can be had, as in a study that is read-only, every console is the first.
  for (int number = 1;; ++number) {
    name_ = fmt::format("{}#{}", host, number);
    descriptor_ = platform::open_file(folder / name_, platform::Access::kLock);
    if (descriptor_ < 0 || platform::try_lock(descriptor_, platform::LockKind::kExclusive) !=
                               platform::LockResult::kBusy)
      return;
    platform::close_file(descriptor_);
  }
}

Station::~Station() { platform::close_file(descriptor_); }

}  // namespace ambula::server
