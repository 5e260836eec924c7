#include "ambula/server/http.h"

#include <fmt/core.h>

#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <future>
#include <list>

#include "ambula/core/clock.h"

namespace ambula::server {
namespace {

namespace http = boost::beast::http;

constexpr size_t kMaxConnections = 64;
constexpr size_t kMaxHeaderBytes = 8192;
constexpr double kPatienceS = 10;  // For a whole request, and for a response to leave.

std::string head_of(const Response& response) {
  return fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nCache-Control: "
      "no-store\r\nX-Content-Type-Options: nosniff\r\n"
      "Referrer-Policy: no-referrer\r\nContent-Security-Policy: default-src 'self'; style-src "
      "'self' 'unsafe-inline'; img-src 'self' data:; "
      "frame-ancestors 'none'; base-uri 'none'; form-action 'none'\r\n\r\n",
      response.status, std::string(http::obsolete_reason(http::int_to_status(response.status))),
      response.type, response.body.size());
}

// Gives whether the connection may be used again.
bool answer_one(Connection& connection, std::string& bytes,
                const std::function<Response(const Request&)>& handle,
                const std::atomic<bool>& should_end) {
  http::request_parser<http::string_body> parser;
  parser.header_limit(kMaxHeaderBytes);
  parser.body_limit(kMaxBodyBytes);
  for (const double end_s = steady_s() + kPatienceS; !parser.is_done();) {
    boost::system::error_code error = http::error::need_more;
    if (!bytes.empty()) bytes.erase(0, parser.put(boost::asio::buffer(bytes), error));
    if (!error) continue;
    if (error != http::error::need_more || bytes.size() > kMaxHeaderBytes + kMaxBodyBytes) {
      const int status = error == http::error::body_limit     ? 413
                         : error == http::error::header_limit ? 431
                                                              : 400;
      const Response refusal{status, "application/json",
                             R"({"error": "The request is too large, or is not HTTP."})"};
      connection.write(head_of(refusal) + refusal.body, 1);
      return false;
    }
    if (should_end || steady_s() > end_s) return false;
    connection.read(bytes, 0.1);
  }
  const auto& message = parser.get();
  const std::string target(message.target());
  const Response response =
      handle({std::string(message.method_string()), target.substr(0, target.find('?')),
              std::string(message[http::field::host]), std::string(message[http::field::origin]),
              std::string(message[http::field::authorization]), message.body()});
  connection.write(head_of(response) + (message.method() == http::verb::head ? "" : response.body),
                   kPatienceS);
  return message.keep_alive();
}

}  // namespace

void serve_http(Listener& listener, const std::function<Response(const Request&)>& handle,
                const std::atomic<bool>& should_end) {
  std::list<std::future<void>> clients;
  while (!should_end) {
    std::optional<Connection> accepted = listener.accept(0.1);
    std::erase_if(clients, [](const std::future<void>& client) {
      return client.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    if (!accepted || clients.size() == kMaxConnections) continue;
    // A lost link ends its thread, and the future drops the exception.
    clients.push_back(std::async(std::launch::async, [&, held = std::move(accepted)]() mutable {
      Connection connection = *std::move(held);
      for (std::string bytes; !should_end && answer_one(connection, bytes, handle, should_end);)
        continue;
    }));
  }
}

}  // namespace ambula::server
