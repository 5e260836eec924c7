#include "ambula/server/station.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>

#include "ambula/io/study_layout.h"

namespace ambula::server {

Station::Station(const std::string& study, uint16_t port) : pin_(study) {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  name_ = fmt::format("{}:{}", host.data(), port);
  if (port != 0) return;
  const std::filesystem::path folder = std::filesystem::path(study) / kPendingFolder;
  std::error_code error;
  std::filesystem::create_directory(folder, error);
  // Where no lock can be had, as in a study that is read-only, every console is the first.
  for (int number = 1;; ++number) {
    name_ = fmt::format("{}#{}", host.data(), number);
    descriptor_ = open((folder / name_).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0 || flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
      return;
    close(descriptor_);
  }
}

Station::~Station() {
  if (descriptor_ >= 0) close(descriptor_);
}

}  // namespace ambula::server
