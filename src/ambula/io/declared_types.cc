#include "ambula/io/declared_types.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <utility>

#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/montage.h"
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

// Returns the types in a BIDS channels.tsv, by normalised name. The result is empty unless the
// table has the columns "name" and "type".
std::multimap<std::string, std::string> read_types(const std::string& path) {
  std::multimap<std::string, std::string> types;
  size_t name_column = SIZE_MAX;
  size_t type_column = SIZE_MAX;
  for (const std::vector<std::string>& row : read_cells(path)) {
    if (name_column == SIZE_MAX) {
      const std::vector<std::string> headings = each(row, lower_case);
      type_column = place_of(headings, "type");
      if (const size_t place = place_of(headings, "name");
          std::max(place, type_column) < row.size())
        name_column = place;
    } else if (std::max(name_column, type_column) < row.size()) {
      types.emplace(normalise_channel_name(row[name_column]), row[type_column]);
    }
  }
  return types;
}

}  // namespace

std::unique_ptr<RecordingReader> with_declared_types(std::unique_ptr<RecordingReader> reader,
                                                     std::vector<std::string> types) {
  return std::make_unique<ReaderWithTypes>(std::move(reader), std::move(types));
}

void add_bids_types(const std::string& recording_path, const std::vector<Channel>& channels,
                    std::vector<std::string>& types) {
  std::filesystem::path path(recording_path);
  const std::string stem = path.stem();
  if (!stem.ends_with("_eeg")) return;
  path.replace_filename(stem.substr(0, stem.size() - 3) + "channels.tsv");
  if (std::error_code ignored; !is_regular_file(path, ignored)) return;
  const auto listed = read_types(path);
  types.resize(channels.size());
  for (size_t c = 0; c < channels.size(); ++c) {
    const std::string& bytes = channels[c].name;
    const std::string name = normalise_channel_name(to_utf8(bytes.substr(0, bytes.find('\0'))));
    if (listed.count(name) != 1) continue;
    const std::string& type = listed.find(name)->second;
    const bool agrees =
        kind_from_words(type) == ChannelKind::kEeg && types[c].starts_with(kGivenEegType);
    if (!agrees && !is_missing_unit(type)) types[c] = type;
  }
}

}  // namespace ambula
