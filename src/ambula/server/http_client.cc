#include "ambula/server/http_client.h"

#include <fmt/core.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <cerrno>
#include <utility>

namespace ambula::server {
namespace {

namespace http = boost::beast::http;

constexpr size_t kMaxHeaderBytes = 8192;
// One call receives or sends at most this much, so that other connections get their turn.
constexpr size_t kTurnBytes = size_t{1} << 16;

std::string head_of(const Response& response) {
  return fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nCache-Control: "
      "no-store\r\nX-Content-Type-Options: nosniff\r\n"
      "Referrer-Policy: no-referrer\r\nContent-Security-Policy: default-src 'self'; style-src "
      "'self' 'unsafe-inline'; img-src 'self' data:; "
      "frame-ancestors 'none'; base-uri 'none'; form-action 'none'\r\n\r\n",
      response.status, std::string(http::obsolete_reason(http::int_to_status(response.status))),
      response.type, response.body.size() + response.lasting_body.size());
}

Request without_body(const http::request<http::string_body>& message) {
  const std::string target(message.target());
  return {std::string(message.method_string()), target.substr(0, target.find('?')),
          std::string(message[http::field::host]), std::string(message[http::field::origin]),
          std::string(message[http::field::authorization])};
}

Response refusal_for(const boost::system::error_code& error) {
  const int status = error == http::error::body_limit     ? 413
                     : error == http::error::header_limit ? 431
                                                          : 400;
  return {status, "application/json", R"({"error": "The request is too large, or is not HTTP."})"};
}

bool can_be_tried_again() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

struct HttpClient::Parser : http::request_parser<http::string_body> {
  Parser() {
    header_limit(kMaxHeaderBytes);
    body_limit(kMaxBodyBytes);
  }
};

HttpClient::HttpClient(int descriptor, double time_s)
    : descriptor_(descriptor), stage_began_s_(time_s) {}

HttpClient::~HttpClient() { close(descriptor_); }

void HttpClient::enter(Stage stage, double time_s) {
  stage_ = stage;
  stage_began_s_ = time_s;
}

void HttpClient::advance(double time_s) {
  if (stage_ == Stage::kSending) return send(time_s);
  if (stage_ != Stage::kReceiving) return;
  if (std::exchange(has_unparsed_bytes_, false)) return parse(time_s);
  receive(time_s);
}

void HttpClient::receive(double time_s) {
  std::array<char, kTurnBytes> bytes;
  const ssize_t n_read = recv(descriptor_, bytes.data(), bytes.size(), 0);
  if (n_read < 0 && can_be_tried_again()) return;
  if (n_read <= 0) return enter(Stage::kOver, time_s);
  incoming_.append(bytes.data(), n_read);
  parse(time_s);
}

void HttpClient::parse(double time_s) {
  if (!parser_) parser_ = std::make_unique<Parser>();
  boost::system::error_code error;
  size_t n_parsed = 0;
  while (!error && !parser_->is_done() && n_parsed < incoming_.size())
    n_parsed += parser_->put(boost::asio::buffer(incoming_) + n_parsed, error);
  incoming_.erase(0, n_parsed);
  if (error &&
      (error != http::error::need_more || incoming_.size() > kMaxHeaderBytes + kMaxBodyBytes)) {
    is_kept_alive_ = false;
    return respond(refusal_for(error), time_s);
  }
  if (parser_->is_header_done() && !request_) request_ = without_body(parser_->get());
  if (!parser_->is_done()) return;
  request_->body = std::move(parser_->get().body());
  is_kept_alive_ = parser_->get().keep_alive();
  parser_.reset();
  enter(Stage::kAwaitingResponse, time_s);
}

void HttpClient::respond(const Response& response, double time_s) {
  const bool has_body = !request_ || request_->method != "HEAD";
  outgoing_ = head_of(response);
  if (has_body) outgoing_ += response.body;
  lasting_body_ = has_body ? response.lasting_body : "";
  n_sent_ = 0;
  request_.reset();
  enter(Stage::kSending, time_s);
  send(time_s);
}

void HttpClient::send(double time_s) {
  const std::string_view rest = n_sent_ < outgoing_.size()
                                    ? std::string_view(outgoing_).substr(n_sent_)
                                    : lasting_body_.substr(n_sent_ - outgoing_.size());
  const ssize_t n_written =
      ::send(descriptor_, rest.data(), std::min(rest.size(), kTurnBytes), MSG_NOSIGNAL);
  if (n_written < 0 && can_be_tried_again()) return;
  if (n_written < 0) return enter(Stage::kOver, time_s);
  n_sent_ += n_written;
  if (n_sent_ < outgoing_.size() + lasting_body_.size()) return;
  outgoing_.clear();
  has_unparsed_bytes_ = !incoming_.empty();
  enter(is_kept_alive_ ? Stage::kReceiving : Stage::kOver, time_s);
}

}  // namespace ambula::server
