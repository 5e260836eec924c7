#include "ambula/platform/link.h"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <filesystem>
#include <map>
#include <system_error>

#include "ambula/platform/file.h"
#include "ambula/platform/posix/baud_rate.h"

namespace ambula::platform {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void throw_error(int code) { throw std::system_error(code, std::generic_category()); }

Transfer transfer_of(ssize_t n_bytes) {
  if (n_bytes >= 0) return {static_cast<size_t>(n_bytes)};
  if (errno == EAGAIN || errno == EINTR) return {};
  return {0, std::system_category().message(errno)};
}

class DescriptorLink : public Link {
 public:
  // A pseudo-terminal's `other_end` is held open here, since reading gives only errors without it.
  explicit DescriptorLink(int descriptor, int other_end = -1)
      : descriptor_(descriptor), other_end_(other_end) {
    fcntl(descriptor_, F_SETFL, fcntl(descriptor_, F_GETFL) | O_NONBLOCK);
  }
  ~DescriptorLink() override {
    close_file(descriptor_);
    close_file(other_end_);
  }

  bool await(Direction direction, double timeout_s) override {
    return await_socket(descriptor_, direction, timeout_s);
  }

  Transfer read_some(std::span<char> bytes) override {
    const ssize_t n_read = read(descriptor_, bytes.data(), bytes.size());
    return n_read == 0 ? Transfer{0, kClosedByPeer} : transfer_of(n_read);
  }

  Transfer write_some(std::string_view bytes) override {
    // A plain write to a closed socket would end the process, with SIGPIPE.
    const ssize_t n_sent = send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    const bool is_socket = n_sent >= 0 || errno != ENOTSOCK;
    return transfer_of(is_socket ? n_sent : write(descriptor_, bytes.data(), bytes.size()));
  }

  void end_writing() override { shutdown(descriptor_, SHUT_WR); }

 private:
  int descriptor_;
  int other_end_;
};

void make_raw(termios& settings) {
  cfmakeraw(&settings);
  settings.c_iflag = (settings.c_iflag | IGNPAR) & ~IXOFF;
  settings.c_cflag = (settings.c_cflag | CREAD | CLOCAL) & ~(CSTOPB | CRTSCTS);
}

}  // namespace

bool await_socket(int socket, Direction direction, double timeout_s) {
  pollfd wanted{socket, static_cast<short>(direction == Direction::kRead ? POLLIN : POLLOUT), 0};
  return poll(&wanted, 1, static_cast<int>(std::ceil(std::max(timeout_s, 0.0) * 1000))) > 0;
}

std::unique_ptr<Link> adopt_socket(int socket) { return std::make_unique<DescriptorLink>(socket); }

std::pair<std::unique_ptr<Link>, std::unique_ptr<Link>> open_socket_pair() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) throw_error(errno);
  return {adopt_socket(ends[0]), adopt_socket(ends[1])};
}

std::unique_ptr<Link> open_serial_port(const std::string& path, unsigned baud) {
  const int port = open(path.c_str(), O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  if (port < 0) throw_error(errno);
  auto link = std::make_unique<DescriptorLink>(port);
  termios settings{};
  if (tcgetattr(port, &settings) != 0) throw_error(errno);
  if (try_lock(port, LockKind::kExclusive) != LockResult::kTaken) throw_error(EBUSY);
  make_raw(settings);
  if (tcsetattr(port, TCSANOW, &settings) != 0) throw_error(errno);
  if (!set_baud_rate(port, baud)) throw_error(EINVAL);
  tcflush(port, TCIOFLUSH);
  return link;
}

std::unique_ptr<Link> open_pseudo_terminal(std::string& path) {
  termios settings{.c_cflag = B115200};
  make_raw(settings);
  int own = -1;
  int other = -1;
  if (openpty(&own, &other, nullptr, &settings, nullptr) != 0) throw_error(errno);
  path = ptsname(own);
  return std::make_unique<DescriptorLink>(own, other);
}

std::vector<SerialPort> list_serial_ports() {
  std::error_code error;
  // Each of udev's links is named after the maker and the model of the adapter.
  std::map<std::string, std::string> names;
  for (const fs::directory_entry& link : fs::directory_iterator("/dev/serial/by-id", error))
    names[fs::canonical(link, error)] = link.path().filename();
  std::vector<SerialPort> ports;
  for (const fs::directory_entry& entry : fs::directory_iterator("/dev", error)) {
    const fs::path& path = entry.path();
    const std::string name = path.filename();
    if (name.starts_with("ttyACM") || name.starts_with("ttyUSB") || name.starts_with("rfcomm"))
      ports.push_back({path, names[path], access(path.c_str(), R_OK | W_OK) == 0});
  }
  std::ranges::sort(ports, {}, &SerialPort::path);
  return ports;
}

bool is_serial_port_name(const std::string& path) {
  return fs::path(path).lexically_normal().string().starts_with("/dev/");
}

}  // namespace ambula::platform
