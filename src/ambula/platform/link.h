// Byte streams that never block: sockets and serial ports.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ambula/platform/system.h"

namespace ambula::platform {

enum class Direction { kRead, kWrite };

struct Transfer {
  size_t n_bytes = 0;   // It is 0 if the call would have had to wait.
  std::string failure;  // It says why the link has ended, and is empty if it has not.
};

inline constexpr const char* kClosedByPeer = "the other end closed it";

class Link {
 public:
  Link() = default;
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  virtual ~Link() = default;

  // Returns true once a transfer would move bytes or fail, and false at the timeout or a signal.
  virtual bool await(Direction direction, double timeout_s) = 0;
  virtual Transfer read_some(std::span<char> bytes) = 0;
  virtual Transfer write_some(std::string_view bytes) = 0;
  // Tells the other end of a socket that no more will come.
  virtual void end_writing() {}
};

// Works as Link::await() does, and also on a socket that listens.
bool await_socket(int socket, Direction direction, double timeout_s);
// The link closes the socket.
std::unique_ptr<Link> adopt_socket(int socket);

// The functions that open a link throw std::system_error.

std::pair<std::unique_ptr<Link>, std::unique_ptr<Link>> open_socket_pair();
// Opens it for raw bytes, 8N1, at any rate that the driver can make. The error is
// device_or_resource_busy if another program has it, and invalid_argument for the rate.
std::unique_ptr<Link> open_serial_port(const std::string& path, unsigned baud);
// Sets `path` to its other end, which behaves as a serial port. Windows has none.
std::unique_ptr<Link> open_pseudo_terminal(std::string& path);

struct SerialPort {
  std::string path;
  std::string description;
  bool is_permitted = true;
};

// Lists the ports that a device may be on. It opens none, since that would restart an Arduino.
std::vector<SerialPort> list_serial_ports();
// Returns whether the path lies among the system's devices, and so is no ordinary file.
bool is_serial_port_name(const std::string& path);

inline constexpr const char* kUsualSerialPort = kIsWindows ? "COM3" : "/dev/ttyACM0";
inline constexpr const char* kSerialPortAdvice =
    kIsWindows ? "Check its name in the Device Manager"
               : "Check the path, and that you are in the group 'dialout'";

}  // namespace ambula::platform
