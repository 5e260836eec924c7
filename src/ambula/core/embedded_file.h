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

// Returns the text of the shipped file with that name, or else of the file at that path. Throws an
// InputError if there is neither. `kind` names the setting in that message, such as "recipe".
std::string read_shipped_or_file(std::span<const EmbeddedFile> shipped,
                                 const std::string& name_or_path, std::string_view kind);

}  // namespace ambula
