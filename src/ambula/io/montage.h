#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// Returns channel names from `text`, which is a preset, the path of a file, or a list with commas.
// A file has the names in one row, one to a line, or in a first column headed "name". An empty text
// gives no names. Throws an InputError if a file is missing or ambiguous.
std::vector<std::string> load_montage(const std::string& text);

struct GivenKind {
  std::string name;
  ChannelKind kind = ChannelKind::kEeg;
};

struct Montage {
  std::vector<std::string> names;  // The names are in the order of the file's channels.
  std::vector<GivenKind> kinds;
};

// Separates names from kinds. An entry such as "EXG1=eeg" gives the kind of the channel with that
// name, and renames nothing. Throws an InputError for an unknown kind.
Montage parse_montage(std::span<const std::string> entries);

// Sets the kinds of the named channels, and returns their indices. Throws an InputError if a name
// is missing or ambiguous.
std::vector<size_t> give_kinds(std::span<const GivenKind> kinds, std::span<Channel> channels);

// Returns the rows of a small text file, split at every tab, semicolon and comma. Double quotes are
// removed, and do not protect a delimiter.
std::vector<std::vector<std::string>> read_cells(const std::string& path);

}  // namespace ambula
