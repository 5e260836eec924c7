#include "ambula/net/connection.h"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <sys/file.h>

#include <array>
#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/serial_port.hpp>
#include <cmath>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/net/serial_ports.h"

namespace ambula {
namespace {

namespace asio = boost::asio;
using Tcp = asio::ip::tcp;
using ErrorCode = boost::system::error_code;

constexpr auto kConnectTimeout = std::chrono::seconds(5);
constexpr size_t kReadBytes = 1 << 16;

// This uses poll(), because Asio's synchronous calls have no time limit.
bool wait_for(int descriptor, short event, double timeout_s) {
  pollfd wanted{descriptor, event, 0};
  return ::poll(&wanted, 1, static_cast<int>(std::ceil(std::max(timeout_s, 0.0) * 1000))) > 0;
}

int take_descriptor(Tcp::socket& socket) {
  ErrorCode ignored;
  ignored = socket.set_option(Tcp::no_delay(true), ignored);
  return socket.release();
}

}  // namespace

Endpoint parse_endpoint(std::string_view text) {
  const size_t colon = text.rfind(':');
  std::string host(colon == std::string_view::npos ? "127.0.0.1" : text.substr(0, colon));
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const double port = parse_number(text.substr(colon + 1)).value_or(-1);
  if (host.empty() || port < 0 || port > UINT16_MAX || port != std::floor(port))
    fail("'{}' is no address. Write HOST:PORT, as in 127.0.0.1:5000.", text);
  return {host, static_cast<uint16_t>(port)};
}

struct Connection::Stream {
  asio::io_context context;
  asio::posix::stream_descriptor descriptor{context};
  // A pseudo-terminal's other end is held open here, since reading gives only errors without it.
  asio::posix::stream_descriptor other_end{context};
};

Connection::Connection(int descriptor) : stream_(std::make_unique<Stream>()) {
  stream_->descriptor.assign(descriptor);
  stream_->descriptor.non_blocking(true);
}
Connection::Connection(Connection&&) noexcept = default;
Connection& Connection::operator=(Connection&&) noexcept = default;
Connection::~Connection() = default;

Connection Connection::tcp(const Endpoint& endpoint) {
  asio::io_context context;
  Tcp::socket socket(context);
  ErrorCode error;
  const auto found = Tcp::resolver(context).resolve(endpoint.host, std::to_string(endpoint.port),
                                                    Tcp::resolver::numeric_service, error);
  if (!error) {
    error = asio::error::timed_out;
    asio::async_connect(socket, found,
                        [&](ErrorCode result, const Tcp::endpoint&) { error = result; });
    context.run_for(kConnectTimeout);
  }
  if (error)
    fail("cannot connect: {}. Start its server first, and check the address.", error.message());
  return Connection(take_descriptor(socket));
}

Connection Connection::serial(const std::string& path, unsigned baud) {
  using Port = asio::serial_port;
  asio::io_context context;
  Port port(context);
  ErrorCode error;
  if (port.open(path, error)) {
    fail(
        "cannot open it as a serial port: {}. Check the path, and that you are in the group "
        "'dialout'.",
        error.message());
  }
  if (flock(port.native_handle(), LOCK_EX | LOCK_NB) != 0)
    fail("another program is using it. Close that one first.");
  port.set_option(Port::stop_bits());
  port.set_option(Port::flow_control());
  if (!set_baud_rate(port.native_handle(), baud))
    fail("its driver cannot run at {} baud. Give a usual rate, such as 115200.", baud);
  tcflush(port.native_handle(), TCIOFLUSH);
  return Connection(fcntl(port.native_handle(), F_DUPFD_CLOEXEC, 0));
}

Connection Connection::pseudo_terminal(std::string& path) {
  termios raw{};
  cfmakeraw(&raw);
  raw.c_cflag |= CREAD | CLOCAL | B115200;
  int own = -1;
  int other = -1;
  if (openpty(&own, &other, nullptr, &raw, nullptr) != 0)
    fail("cannot make a pseudo-terminal: {}. Use TCP.", strerror(errno));
  path = ptsname(own);
  Connection connection(own);
  connection.stream_->other_end.assign(other);
  return connection;
}

std::pair<Connection, Connection> Connection::pair() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    fail("cannot make a pair of sockets: {}. Close some files.", strerror(errno));
  return {Connection(ends[0]), Connection(ends[1])};
}

size_t Connection::read(std::string& bytes, double timeout_s) {
  if (!wait_for(stream_->descriptor.native_handle(), POLLIN, timeout_s)) return 0;
  std::array<char, kReadBytes> buffer;
  ErrorCode error;
  const size_t n_read = stream_->descriptor.read_some(asio::buffer(buffer), error);
  if (error && error != asio::error::would_block)
    throw LinkLost(error == asio::error::eof ? "the other end closed it" : error.message());
  bytes.append(buffer.data(), n_read);
  return n_read;
}

void Connection::write(std::string_view bytes, double timeout_s) {
  const int descriptor = stream_->descriptor.native_handle();
  const double deadline_s = steady_s() + timeout_s;
  while (!bytes.empty()) {
    // A plain write to a closed socket would end the process, with SIGPIPE.
    ssize_t n_written = ::send(descriptor, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (n_written < 0 && errno == ENOTSOCK)
      n_written = ::write(descriptor, bytes.data(), bytes.size());
    if (n_written >= 0) {
      bytes.remove_prefix(n_written);
    } else if (errno != EAGAIN && errno != EINTR) {
      throw LinkLost(std::system_category().message(errno));
    } else if (!wait_for(descriptor, POLLOUT, deadline_s - steady_s()) &&
               steady_s() >= deadline_s) {
      throw LinkLost("the other end does not read");
    }
  }
}

struct Listener::Acceptor {
  asio::io_context context;
  Tcp::acceptor socket{context};
};

Listener::Listener(const Endpoint& endpoint) : acceptor_(std::make_unique<Acceptor>()) {
  try {
    const auto found =
        Tcp::resolver(acceptor_->context)
            .resolve(endpoint.host, std::to_string(endpoint.port), Tcp::resolver::numeric_service);
    acceptor_->socket = Tcp::acceptor(acceptor_->context, found.begin()->endpoint());
  } catch (const boost::system::system_error& error) {
    fail("cannot listen on {}:{}: {}. Choose another port, or 0 for a free one.", endpoint.host,
         endpoint.port, error.code().message());
  }
  acceptor_->socket.non_blocking(true);
}

Listener::~Listener() = default;

std::string Listener::address() const {
  const Tcp::endpoint local = acceptor_->socket.local_endpoint();
  const std::string host = local.address().to_string();
  return fmt::format("{}:{}", local.address().is_v6() ? "[" + host + "]" : host, local.port());
}

int Listener::descriptor() const { return acceptor_->socket.native_handle(); }

std::optional<Connection> Listener::accept(double timeout_s) {
  if (!wait_for(acceptor_->socket.native_handle(), POLLIN, timeout_s)) return {};
  ErrorCode error;
  Tcp::socket socket = acceptor_->socket.accept(error);
  if (error) return {};
  return Connection(take_descriptor(socket));
}

}  // namespace ambula
