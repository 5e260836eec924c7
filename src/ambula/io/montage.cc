#include "ambula/io/montage.h"

#include <algorithm>
#include <array>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/io/caps.h"
#include "ambula/io/foreign_formats.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

std::vector<std::string> read_names(const std::string& path) {
  with_context(path, [&] { refuse_foreign_format(path, read_file(path)); });
  std::vector<std::vector<std::string>> rows;
  for (std::vector<std::string>& row : read_cells(path)) {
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
    const bool may_be_title =
        row->front().find(' ') != std::string::npos && row->front().find('=') == std::string::npos;
    if (!has_heading && (row->size() > 1 || may_be_title)) {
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

std::vector<std::vector<std::string>> read_cells(const std::string& path) {
  std::string text = decode_text(read_file(path));
  std::erase(text, '"');
  std::ranges::replace_if(text, [](char c) { return c == ';' || c == '\t'; }, ',');
  return each(split(text, '\n'), [](const std::string& line) { return split(line, ','); });
}

Montage parse_montage(std::span<const std::string> entries) {
  // The names are in the order of ChannelKind.
  constexpr auto kKinds =
      std::to_array<std::string_view>({"eeg", "eog", "emg", "ecg", "trigger", "other"});
  Montage montage;
  for (const std::string_view entry : entries) {
    const size_t equals = entry.rfind('=');
    if (equals == std::string_view::npos) {
      montage.names.emplace_back(entry);
      continue;
    }
    const std::string name(trim(entry.substr(0, equals)));
    const size_t kind = choose("The kind of " + name, trim(entry.substr(equals + 1)), kKinds);
    montage.kinds.push_back({name, static_cast<ChannelKind>(kind)});
  }
  return montage;
}

std::vector<size_t> give_kinds(std::span<const GivenKind> kinds, std::span<Channel> channels) {
  std::vector<size_t> places;
  for (const GivenKind& given : kinds) {
    places.push_back(with_context(fmt::format("the kind {}={}", given.name, to_string(given.kind)),
                                  [&] { return find_channels(channels, {&given.name, 1})[0]; }));
    channels[places.back()].kind = given.kind;
  }
  return places;
}

std::vector<std::string> load_montage(const std::string& text) {
  if (text.empty()) return {};
  if (auto preset = channel_preset(lower_case(text))) return *preset;
  if (auto cap = find_cap(text)) return *cap;
  if (std::error_code error; filesystem::exists(text, error)) return read_names(text);
  std::vector<std::string> names = split(text, ',');
  if (names.size() == 1 && text.find('=') == std::string::npos &&
      filesystem::path(text).extension().string().size() > 1) {
    fail("{}: there is no such file. Give a file, names with commas, or one of: {}.",
         setting("montage", text),
         join(each(caps(), [](const Cap& cap) { return std::string(cap.name); })) + ", " +
             join(channel_preset_names()));
  }
  return names;
}

}  // namespace ambula
