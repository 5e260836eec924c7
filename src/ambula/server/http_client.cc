#include "ambula/server/http_client.h"

#include <fmt/core.h>

#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <utility>

namespace ambula::server {
namespace {

namespace http = boost::beast::http;

constexpr size_t kMaxHeaderBytes = 8192;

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

}  // namespace

struct HttpClient::Parser : http::request_parser<http::string_body> {
  Parser() {
    header_limit(kMaxHeaderBytes);
    body_limit(kMaxBodyBytes);
  }
};

HttpClient::HttpClient(double time_s) : stage_began_s_(time_s) {}

HttpClient::~HttpClient() = default;

void HttpClient::enter(Stage stage, double time_s) {
  stage_ = stage;
  stage_began_s_ = time_s;
}

void HttpClient::receive(std::string_view bytes, double time_s) {
  incoming_ += bytes;
  has_unparsed_bytes_ = false;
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
}

std::string_view HttpClient::unsent() const {
  return n_sent_ < outgoing_.size() ? std::string_view(outgoing_).substr(n_sent_)
                                    : lasting_body_.substr(n_sent_ - outgoing_.size());
}

void HttpClient::note_sent(size_t n_bytes, double time_s) {
  n_sent_ += n_bytes;
  if (n_sent_ < outgoing_.size() + lasting_body_.size()) return;
  outgoing_.clear();
  has_unparsed_bytes_ = !incoming_.empty();
  enter(is_kept_alive_ ? Stage::kReceiving : Stage::kOver, time_s);
}

}  // namespace ambula::server
