#include "ambula/io/declared_types.h"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/core.h>
#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/io/bids.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/montage.h"
#include "ambula/io/table_cells.h"
#include "ambula/io/units.h"

namespace ambula {
namespace {

class ReaderWithTypes : public RecordingReader, public DeclaredTypes {
 public:
  ReaderWithTypes(std::unique_ptr<RecordingReader> reader, std::vector<std::string> types)
      : reader_(std::move(reader)) {
    types_ = std::move(types);
  }

  const RecordingInfo& info() const override { return reader_->info(); }
  bool next(SampleChunk& chunk) override { return reader_->next(chunk); }

 private:
  std::unique_ptr<RecordingReader> reader_;
};

// A table with tabs is split at them alone, since a description may hold commas.
std::vector<std::vector<std::string>> read_rows(const std::string& path) {
  std::string text = decode_text(read_file(path));
  if (text.find('\t') == std::string::npos) return read_cells(path);
  std::erase(text, '"');
  return each(split(text, '\n'), [](const std::string& line) { return split(line, '\t'); });
}

// Returns each channel's cell in one column of the recording's BIDS channels.tsv. A cell is empty
// if the table does not give it.
std::vector<std::string> read_column(const std::string& recording_path, const std::string& heading,
                                     const std::vector<Channel>& channels) {
  const auto path = find_sidecar(recording_path, "channels.tsv");
  if (!path) return {};
  std::multimap<std::string, std::string> by_spelling;
  std::multimap<std::string, std::string> by_electrode;
  size_t name_column = SIZE_MAX;
  size_t column = SIZE_MAX;
  for (const std::vector<std::string>& row : read_rows(*path)) {
    if (name_column == SIZE_MAX) {
      const std::vector<std::string> headings = each(row, lower_case);
      column = place_of(headings, heading);
      if (const size_t place = place_of(headings, "name"); std::max(place, column) < row.size())
        name_column = place;
    } else if (std::max(name_column, column) < row.size()) {
      const std::string_view name = without_formula_guard(row[name_column]);
      by_spelling.emplace(name, row[column]);
      by_electrode.emplace(normalise_channel_name(name), row[column]);
    }
  }
  return each(channels, [&](const Channel& channel) {
    const std::string name = to_utf8(channel.name.substr(0, channel.name.find('\0')));
    if (by_spelling.count(name) == 1) return by_spelling.find(name)->second;
    const std::string electrode = normalise_channel_name(name);
    return by_electrode.count(electrode) == 1 ? by_electrode.find(electrode)->second : "";
  });
}

}  // namespace

std::unique_ptr<RecordingReader> with_declared_types(std::unique_ptr<RecordingReader> reader,
                                                     std::vector<std::string> types) {
  return std::make_unique<ReaderWithTypes>(std::move(reader), std::move(types));
}

void add_bids_types(const std::string& recording_path, const std::vector<Channel>& channels,
                    std::vector<std::string>& types) {
  const std::vector<std::string> listed = read_column(recording_path, "type", channels);
  if (!listed.empty()) types.resize(channels.size());
  for (size_t c = 0; c < listed.size(); ++c) {
    const bool agrees =
        kind_from_words(listed[c]) == ChannelKind::kEeg && types[c].starts_with(kGivenEegType);
    if (!agrees && !is_missing_unit(listed[c])) types[c] = listed[c];
  }
}

std::vector<size_t> find_bids_bad_channels(const std::string& recording_path,
                                           const std::vector<Channel>& channels) {
  const std::vector<std::string> statuses = read_column(recording_path, "status", channels);
  std::vector<size_t> bad;
  for (size_t c = 0; c < statuses.size(); ++c) {
    if (lower_case(statuses[c]) == "bad") bad.push_back(c);
  }
  return bad;
}

std::optional<std::string> describe_unlisted_channels(const std::string& recording_path,
                                                      const std::vector<Channel>& channels) {
  const std::vector<std::string> names = read_column(recording_path, "name", channels);
  std::vector<std::string> unlisted;
  for (size_t c = 0; c < names.size(); ++c) {
    if (names[c].empty() && !trim(channels[c].name).empty())
      unlisted.push_back(to_utf8(trim(channels[c].name)));
  }
  if (unlisted.empty()) return {};
  return fmt::format(
      "Its channels.tsv has no row of its own for {}, so it gives them no type or status. Spell "
      "the "
      "names there as in the recording.",
      name_some(unlisted));
}

}  // namespace ambula
