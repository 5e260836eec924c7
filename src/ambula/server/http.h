// A small HTTP/1.1 server, with a thread for each connection.
#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "ambula/net/connection.h"

namespace ambula::server {

struct Request {
  std::string method;
  std::string path;  // Without its query.
  std::string host;
  std::string origin;
  std::string authorization;
  std::string body;
};

struct Response {
  int status = 200;
  std::string type = "application/json";
  std::string body;
};

inline constexpr size_t kMaxBodyBytes = 1 << 16;

// Until `should_end` is set. `handle` is called on several threads, and must not throw.
void serve_http(Listener& listener, const std::function<Response(const Request&)>& handle,
                const std::atomic<bool>& should_end);

}  // namespace ambula::server
