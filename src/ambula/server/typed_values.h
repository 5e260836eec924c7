// Reads what the operator typed. A refusal names the field by its label on the page.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/json.h"
#include "ambula/protocol/protocol.h"

namespace ambula::server {

// Returns `usual` if the body lacks `key`. Throws InputError if its value is no number.
double number_in(const Json& body, const std::string& key, std::string_view label, double usual);

// Returns the entries of the object at `key`, each as NAME=VALUE.
std::vector<std::string> settings_in(const Json& order, const char* key = "options");

// Loads the order's `protocol` with its `options`.
Protocol protocol_in(const std::string& study, const Json& order);

}  // namespace ambula::server
