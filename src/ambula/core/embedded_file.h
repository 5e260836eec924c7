#pragma once

#include <span>
#include <string>
#include <string_view>

namespace ambula {

// A text file compiled into the program (cmake/embed.cmake). The name has no extension.
struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

// The text of a shipped file by name, or else of a file. `kind` is its setting, such as "recipe".
std::string read_shipped_or_file(std::span<const EmbeddedFile> shipped,
                                 const std::string& name_or_path, std::string_view kind);

}  // namespace ambula
