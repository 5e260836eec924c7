#pragma once

#include <memory>
#include <optional>
#include <string>

#include "ambula/server/http.h"

namespace ambula::server {

// One client's connection to the server. It parses bytes into requests, and turns responses
// into bytes. It has no socket and no clock, and is not thread-safe.
class HttpClient {
 public:
  enum class Stage { kReceiving, kAwaitingResponse, kSending, kOver };

  explicit HttpClient(double time_s);
  ~HttpClient();
  HttpClient(const HttpClient&) = delete;
  HttpClient& operator=(const HttpClient&) = delete;

  // Call it in Stage::kReceiving.
  void receive(std::string_view bytes, double time_s);
  void respond(const Response& response, double time_s);
  // Returns the next piece of the response, in Stage::kSending.
  std::string_view unsent() const;
  void note_sent(size_t n_bytes, double time_s);
  void end(double time_s) { enter(Stage::kOver, time_s); }

  Stage stage() const { return stage_; }
  double stage_began_s() const { return stage_began_s_; }
  // True if bytes of a further request came with the last one. Call receive() then, without bytes.
  bool has_unparsed_bytes() const { return has_unparsed_bytes_; }
  // The request is set from the end of its headers until it is answered. It has its body from
  // Stage::kAwaitingResponse on.
  const std::optional<Request>& request() const { return request_; }

 private:
  struct Parser;

  void enter(Stage stage, double time_s);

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
