#include "ambula/core/embedded_file.h"

#include <vector>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

std::string read_shipped_or_file(std::span<const EmbeddedFile> shipped,
                                 const std::string& name_or_path, std::string_view kind) {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : shipped) {
    if (file.name == name_or_path) return std::string(file.text);
    names.emplace_back(file.name);
  }
  if (std::error_code error; !filesystem::exists(name_or_path, error))
    fail("{}: there is no such {} or file. Give a TOML file, or one of: {}.",
         setting(kind, name_or_path), kind, join(names));
  return read_file(name_or_path);
}

}  // namespace ambula
