#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// Channel names from a list with commas, a preset, or a text file that has them in one row or one
// to a line. An empty text gives none.
std::vector<std::string> load_montage(const std::string& text);

struct GivenKind {
  std::string name;
  ChannelKind kind = ChannelKind::kEeg;
};

struct Montage {
  std::vector<std::string> names;  // In file order.
  std::vector<GivenKind> kinds;
};

// An entry such as "EXG1=eeg" gives the kind of the channel with that name, and renames none.
Montage parse_montage(std::span<const std::string> entries);

// Gives the places of the channels that it changed. An InputError for a name that is not there.
std::vector<size_t> give_kinds(std::span<const GivenKind> kinds, std::span<Channel> channels);

// The rows of a small text file, split at tabs, semicolons and commas, without quotes.
std::vector<std::vector<std::string>> read_cells(const std::string& path);

}  // namespace ambula
