// Byte streams over TCP, a serial port or a pseudo-terminal. One thread at a time may use each.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace ambula {

// The other end has gone, or has broken its protocol. Nothing more will come.
class LinkLost : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Endpoint {
  std::string host;
  uint16_t port = 0;
};

// From "HOST:PORT", "[IPV6]:PORT", or "PORT" on this machine.
Endpoint parse_endpoint(std::string_view text);

class Connection {
 public:
  // Each of these gives an InputError if it fails.
  static Connection tcp(const Endpoint& endpoint);
  // Raw bytes, 8N1, for this process alone.
  static Connection serial(const std::string& path, unsigned baud);
  // `path` becomes the name of the other end, which behaves as a serial port.
  static Connection pseudo_terminal(std::string& path);

  Connection(Connection&&) noexcept;
  Connection& operator=(Connection&&) noexcept;
  ~Connection();

  // Appends what has come, after waiting at most `timeout_s` for anything. Throws LinkLost.
  size_t read(std::string& bytes, double timeout_s);
  // Throws LinkLost, also if the bytes do not all leave in time.
  void write(std::string_view bytes, double timeout_s);

 private:
  friend class Listener;
  struct Stream;
  explicit Connection(int descriptor);

  std::unique_ptr<Stream> stream_;
};

class Listener {
 public:
  // Port 0 takes a free one. An InputError if it fails.
  explicit Listener(const Endpoint& endpoint);
  ~Listener();

  // As "HOST:PORT".
  std::string address() const;
  std::optional<Connection> accept(double timeout_s);
  // For a server that waits on many sockets at once. It does not block, and stays the listener's.
  int descriptor() const;

 private:
  struct Acceptor;
  std::unique_ptr<Acceptor> acceptor_;
};

}  // namespace ambula
