#include "ambula/io/montage.h"

#include <algorithm>
#include <filesystem>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"

namespace ambula {
namespace {

std::vector<std::string> read_names(const std::string& path) {
  std::string text = decode_text(read_file(path));
  std::erase(text, '"');
  std::ranges::replace_if(text, [](char c) { return c == ';' || c == '\t'; }, ',');
  std::vector<std::vector<std::string>> rows;
  for (const std::string& line : split(text, '\n')) {
    std::vector<std::string> row = split(line, ',');
    std::erase(row, "");
    if (!row.empty()) rows.push_back(row);
  }
  if (rows.size() == 1) return rows[0];
  // A table such as BIDS's channels.tsv has a heading, and the names in its first column. Without
  // one, further columns or a title could shift every name by a place.
  const auto is_heading = [](const std::vector<std::string>& row) {
    const std::string word = lower_case(row[0]);
    return word == "name" || word == "label" || word == "channel" || word == "electrode";
  };
  const auto heading = std::ranges::find_if(rows, is_heading);
  const bool has_heading = heading != rows.end();
  std::vector<std::string> names;
  for (auto row = has_heading ? heading + 1 : rows.begin(); row != rows.end(); ++row) {
    if (!has_heading && (row->size() > 1 || row->front().find(' ') != std::string::npos)) {
      fail(
          "{}: '{}' may not be one channel's name. Give one name a line, or a first column headed "
          "'name'.",
          path, join(*row));
    }
    names.push_back(row->front());
  }
  if (names.empty()) fail("{}: it holds no channel names. Give one a line.", path);
  return names;
}

}  // namespace

std::vector<std::string> load_montage(const std::string& text) {
  if (text.empty()) return {};
  if (auto preset = channel_preset(lower_case(text))) return *preset;
  if (std::error_code error; std::filesystem::exists(text, error)) return read_names(text);
  std::vector<std::string> names = split(text, ',');
  if (names.size() == 1 && std::filesystem::path(text).extension().string().size() > 1) {
    fail("--montage {}: there is no such file. Give a file, names with commas, or one of: {}.",
         text, join(channel_preset_names()));
  }
  return names;
}

}  // namespace ambula
