#pragma once

#include <string>

namespace ambula::test {

// The absolute path of a file in the source tree.
std::string checkout_path(const std::string& relative);

}  // namespace ambula::test
