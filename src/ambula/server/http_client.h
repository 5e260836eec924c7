#pragma once

#include <memory>
#include <optional>
#include <string>

#include "ambula/server/http.h"

namespace ambula::server {

// One client's connection to the server. It parses bytes into requests, and sends responses. No
// call waits, and each does a bounded amount of work. It is not thread-safe.
class HttpClient {
 public:
  enum class Stage { kReceiving, kAwaitingResponse, kSending, kOver };

  // Takes over a socket that does not block.
  HttpClient(int descriptor, double time_s);
  ~HttpClient();
  HttpClient(const HttpClient&) = delete;
  HttpClient& operator=(const HttpClient&) = delete;

  // Receives or sends, as its stage asks.
  void advance(double time_s);
  void respond(const Response& response, double time_s);

  int descriptor() const { return descriptor_; }
  Stage stage() const { return stage_; }
  double stage_began_s() const { return stage_began_s_; }
  // True if bytes of a further request came with the last one. Call advance() then, even if poll()
  // reports nothing.
  bool has_unparsed_bytes() const { return has_unparsed_bytes_; }
  // The request is set from the end of its headers until it is answered. It has its body from
  // Stage::kAwaitingResponse on.
  const std::optional<Request>& request() const { return request_; }

 private:
  struct Parser;

  void enter(Stage stage, double time_s);
  void receive(double time_s);
  void parse(double time_s);
  void send(double time_s);

  int descriptor_;
  Stage stage_ = Stage::kReceiving;
  double stage_began_s_;
  std::string incoming_;
  bool has_unparsed_bytes_ = false;
  std::unique_ptr<Parser> parser_;
  std::optional<Request> request_;
  bool is_kept_alive_ = false;
  std::string outgoing_;
  std::string_view lasting_body_;  // It is sent after `outgoing_`.
  size_t n_sent_ = 0;
};

}  // namespace ambula::server
