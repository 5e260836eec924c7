#include "ambula/io/json_files.h"

#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

Json read_json_or_null(const std::string& path) {
  if (std::error_code error; !filesystem::is_regular_file(path, error)) return {};
  Json json = Json::parse(read_file(path), nullptr, /*allow_exceptions=*/false);
  return json.is_object() ? json : Json();
}

std::vector<Json> read_json_lines(const std::string& path) {
  std::vector<Json> lines;
  if (std::error_code error; !filesystem::exists(path, error)) return lines;
  for (const std::string& text : split(read_file(path), '\n')) {
    Json line = Json::parse(text, nullptr, /*allow_exceptions=*/false);
    lines.push_back(line.is_object() ? std::move(line) : Json());
  }
  return lines;
}

}  // namespace ambula
