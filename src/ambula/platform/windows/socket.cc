#include <algorithm>
#include <climits>
#include <cmath>
#include <system_error>

#include "ambula/platform/link.h"
#include "ambula/platform/windows/api.h"

namespace ambula::platform {
namespace {

Transfer transfer_of(int n_bytes) {
  if (n_bytes >= 0) return {static_cast<size_t>(n_bytes)};
  const int error = WSAGetLastError();
  return {0, error == WSAEWOULDBLOCK ? "" : describe_error(error)};
}

class SocketLink : public Link {
 public:
  explicit SocketLink(int socket) : socket_(socket) {
    u_long never_blocks = 1;
    ioctlsocket(socket_, FIONBIO, &never_blocks);
    // Winsock counts its users, and must outlast this socket.
    WSADATA ignored{};
    WSAStartup(MAKEWORD(2, 2), &ignored);
  }
  ~SocketLink() override {
    closesocket(socket_);
    WSACleanup();
  }

  bool await(Direction direction, double timeout_s) override {
    return await_socket(socket_, direction, timeout_s);
  }

  Transfer read_some(std::span<char> bytes) override {
    const int n_read = recv(socket_, bytes.data(), std::min<size_t>(bytes.size(), INT_MAX), 0);
    return n_read == 0 ? Transfer{0, kClosedByPeer} : transfer_of(n_read);
  }

  Transfer write_some(std::string_view bytes) override {
    bytes = bytes.substr(0, INT_MAX);
    return transfer_of(send(socket_, bytes.data(), bytes.size(), 0));
  }

  void end_writing() override { shutdown(socket_, SD_SEND); }

 private:
  int socket_;
};

}  // namespace

bool await_socket(int socket, Direction direction, double timeout_s) {
  WSAPOLLFD wanted{static_cast<SOCKET>(socket),
                   static_cast<SHORT>(direction == Direction::kRead ? POLLRDNORM : POLLWRNORM), 0};
  return WSAPoll(&wanted, 1, static_cast<int>(std::ceil(std::max(timeout_s, 0.0) * 1000))) > 0;
}

std::unique_ptr<Link> adopt_socket(int socket) { return std::make_unique<SocketLink>(socket); }

}  // namespace ambula::platform
