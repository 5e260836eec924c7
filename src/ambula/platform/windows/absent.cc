// What Ambula does not do on Windows. The callers tell the user the way round.
#include <cerrno>
#include <system_error>

#include "ambula/platform/child.h"
#include "ambula/platform/gamepad.h"

namespace ambula::platform {
namespace {

[[noreturn]] void refuse() {
  throw std::system_error(std::make_error_code(std::errc::function_not_supported));
}

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): on Linux they are changed.
Child start_child(std::vector<std::string> /*command*/, std::string /*variable*/) { refuse(); }

void kill_child(int /*id*/) { refuse(); }

int run_in_copy(uint64_t /*max_cpu_s*/, std::FILE* /*kept*/, const std::function<int()>& /*work*/) {
  refuse();
}

std::pair<std::unique_ptr<Link>, std::unique_ptr<Link>> open_socket_pair() { refuse(); }

std::unique_ptr<Link> open_pseudo_terminal(std::string& /*path*/) { refuse(); }

int open_gamepad(const std::string& /*path*/) {
  errno = ENOSYS;
  return -1;
}

bool read_gamepad(int /*descriptor*/, uint64_t& /*pressed*/) { return false; }

}  // namespace ambula::platform
