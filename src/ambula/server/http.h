// A small HTTP/1.1 server. One thread reads and writes every connection and waits for none, so an
// idle or slow one holds up nobody.
#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <string_view>

#include "ambula/net/connection.h"

namespace ambula::server {

struct Request {
  std::string method;
  std::string path;  // The query string is removed.
  std::string host;
  std::string origin;
  std::string authorization;
  std::string body;
};

struct Response {
  int status = 200;
  std::string type = "application/json";
  std::string body;
  // It is sent after `body`. It is not copied for each slow reader, so it must outlive the server.
  std::string_view lasting_body;
};

// A lane is a class of requests, which never takes the threads of another. kStranger and kStop are
// answered at once, on the server's thread. In the others each request gets a thread, or the status
// 503 if its lane is full.
enum class Lane {
  kStranger,   // It needs or has no valid token. Its connection gives way to newer ones.
  kStop,       // It must get through however many others are under way, as STOP must.
  kHeartbeat,  // The operator's page asks for the state, and so shows that it is open.
  kDisplay,
  kOrdinary,
};

inline constexpr size_t kMaxBodyBytes = 1 << 16;

// Serves requests until `should_end` is set. `handle` is called on several threads, and must not
// throw. `lane_of` chooses each request's lane, and may be called before the body has come. It must
// not wait, nor may `handle` in the lanes that are answered at once.
void serve_http(Listener& listener, const std::function<Response(const Request&)>& handle,
                const std::function<Lane(const Request&)>& lane_of,
                const std::atomic<bool>& should_end);

}  // namespace ambula::server
