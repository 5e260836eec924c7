// Decides who sent an HTTP request, by its token, and whether it came from the console's own pages.
#pragma once

#include <string>

#include "ambula/server/http.h"

namespace ambula::server {

enum class Role { kStranger, kParticipant, kOperator };

class Gate {
 public:
  // `host` is the address that the server listens on, as the user gave it. Draws new random tokens.
  explicit Gate(std::string host);

  // False for a request that another site's page could have made.
  bool is_own(const Request& request) const;
  Role role_of(const Request& request) const;

  const std::string& operator_token() const { return operator_token_; }
  const std::string& participant_token() const { return participant_token_; }

 private:
  std::string host_;
  std::string operator_token_;
  std::string participant_token_;
};

}  // namespace ambula::server
