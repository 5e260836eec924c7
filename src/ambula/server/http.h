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
  // Follows `body`. It is not copied for each slow reader, so it must outlive the server.
  std::string_view lasting_body;
};

// Requests of one lane never take the threads of another.
enum class Lane {
  kStranger,   // Answered at once, on the server's thread. Its connection gives way to newer ones.
  kStop,       // Answered at once, on the server's thread, however many others are under way.
  kHeartbeat,  // Each of the rest gets a thread, or the status 503 if its lane is full.
  kDisplay,
  kOrdinary,
};

inline constexpr size_t kMaxBodyBytes = 1 << 16;

// Until `should_end` is set. `handle` is called on several threads, and must not throw.
void serve_http(Listener& listener, const std::function<Response(const Request&)>& handle,
                const std::atomic<bool>& should_end);
// Likewise, with more lanes than kOrdinary. `lane_of` may be asked before the body has come. It
// must not wait, nor may `handle` in the lanes that are answered at once.
void serve_http(Listener& listener, const std::function<Response(const Request&)>& handle,
                const std::function<Lane(const Request&)>& lane_of,
                const std::atomic<bool>& should_end);

}  // namespace ambula::server
