#include "ambula/server/gate.h"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "ambula/core/text.h"
#include "ambula/net/connection.h"
#include "ambula/platform/crypto.h"

namespace ambula::server {
namespace {

constexpr size_t kTokenBytes = 16;

// Tokens must not be guessable, so they never come from --seed.
std::string new_token() {
  std::array<unsigned char, kTokenBytes> bytes{};
  if (!platform::fill_random(bytes))
    throw std::runtime_error("The system gives no random numbers for a token.");
  std::string token;
  for (const unsigned char byte : bytes) token += fmt::format("{:02x}", byte);
  return token;
}

// The time that this takes does not tell how much of a guess was right.
bool has_token(const Request& request, const std::string& token) {
  const std::string wanted = "Bearer " + token;
  if (request.authorization.size() != wanted.size()) return false;
  volatile int differences = 0;
  for (size_t i = 0; i < wanted.size(); ++i)
    differences = differences | (request.authorization[i] ^ wanted[i]);
  return differences == 0;
}

}  // namespace

Gate::Gate(std::string host)
    : host_(std::move(host)), operator_token_(new_token()), participant_token_(new_token()) {}

// The Host is checked against DNS rebinding, in which someone points their own name at this
// machine.
bool Gate::is_own(const Request& request) const {
  const std::string& host = request.host;
  const std::string name = lower_case(host.starts_with('[') ? host.substr(1, host.find(']') - 1)
                                                            : host.substr(0, host.find(':')));
  const bool listens_everywhere = host_ == "0.0.0.0" || host_ == "::";
  const bool is_ours = name == "localhost" || name == "127.0.0.1" || name == "::1" ||
                       name == lower_case(host_) || (listens_everywhere && is_ip_address(name));
  return is_ours && (request.origin.empty() || request.origin == "http://" + host);
}

Role Gate::role_of(const Request& request) const {
  if (has_token(request, operator_token_)) return Role::kOperator;
  return has_token(request, participant_token_) ? Role::kParticipant : Role::kStranger;
}

}  // namespace ambula::server
