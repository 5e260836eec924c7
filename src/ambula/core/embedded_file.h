#pragma once

#include <span>
#include <string_view>

namespace ambula {

// A text file compiled into the program (cmake/embed.cmake). The name has no extension.
struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

}  // namespace ambula
