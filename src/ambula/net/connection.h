// Byte streams over TCP, a serial port or a pseudo-terminal. One thread at a time may use each.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace ambula {

// This is thrown when the other end has gone or has broken its protocol. Nothing more will arrive.
class LinkLost : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Endpoint {
  std::string host;
  uint16_t port = 0;
};

// Parses "HOST:PORT", "[IPV6]:PORT", or "PORT", which means 127.0.0.1. Throws an InputError for any
// other text.
Endpoint parse_endpoint(std::string_view text);

// Returns whether `host` is an IPv4 or IPv6 address, and so no name.
bool is_ip_address(const std::string& host);

class Connection {
 public:
  // Each of these three throws an InputError if it fails.
  static Connection tcp(const Endpoint& endpoint);
  // Opens a serial port for raw bytes, 8N1, and takes an exclusive advisory lock on it.
  static Connection serial(const std::string& path, unsigned baud);
  // Creates a pseudo-terminal and sets `path` to its other end, which behaves as a serial port.
  static Connection pseudo_terminal(std::string& path);
  // Returns the two ends of a link inside this process.
  static std::pair<Connection, Connection> pair();

  Connection(Connection&&) noexcept;
  Connection& operator=(Connection&&) noexcept;
  ~Connection();

  // Waits at most `timeout_s` for input, appends it to `bytes`, and returns the number of bytes
  // added, which is 0 after a timeout. Throws LinkLost if the link has closed or failed.
  size_t read(std::string& bytes, double timeout_s);
  // Sends all of `bytes`. Throws LinkLost if the link fails, or if that takes over `timeout_s`.
  void write(std::string_view bytes, double timeout_s);

 private:
  friend class Listener;
  struct Stream;
  explicit Connection(Stream stream);

  std::unique_ptr<Stream> stream_;
};

class Listener {
 public:
  // Listens for TCP connections. Port 0 chooses a free port. Throws an InputError if it fails.
  explicit Listener(const Endpoint& endpoint);
  ~Listener();

  // Returns the address that it listens on, as "HOST:PORT".
  std::string address() const;
  // Returns nothing if no client connects within `timeout_s`.
  std::optional<Connection> accept(double timeout_s);
  // Returns the non-blocking socket, for a server that polls many at once. The listener still owns
  // it, so do not close it.
  int descriptor() const;

 private:
  struct Acceptor;
  std::unique_ptr<Acceptor> acceptor_;
};

}  // namespace ambula
