// Topics' names, and what to tell a user about one that does not work. Each throws an InputError.
#pragma once

#include <string>

namespace ambula {

// With the node's namespace, unless it begins with a slash.
std::string resolve_topic(const std::string& topic);

// By the master's list, which still has the nodes that were killed.
bool is_advertised(const std::string& topic);

[[noreturn]] void refuse_registration(const std::string& topic);
// Asks the master why no message of `type` came.
[[noreturn]] void explain_silence(const std::string& topic, const std::string& type,
                                  double waited_s);

}  // namespace ambula
