// Who may ask for what.
#pragma once

#include <string>

#include "ambula/server/http.h"

namespace ambula::server {

enum class Role { kStranger, kParticipant, kOperator };

class Gate {
 public:
  // `host` is where it listens, as the user gave it. Draws new tokens.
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
