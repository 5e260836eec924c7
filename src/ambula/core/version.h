#pragma once

#include <string_view>

namespace ambula {

std::string_view version();

}  // namespace ambula
