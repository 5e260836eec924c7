#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ambula/cli/subcommand.h"
#include "ambula/io/recording.h"

namespace ambula::cli {

// The flags of every subcommand that reads recordings.
struct ReadFlags {
  std::string unit;
  std::string montage;
  std::string stream;
  std::optional<double> sampling_rate_hz;
  std::vector<std::string> events;  // One for each recording, or none.
  std::string kinds;

  // `own`, and then these.
  std::vector<Flag> after(std::vector<Flag> own);
  ReadOptions without_events() const;
  ReadOptions options(size_t recording = 0, size_t n_recordings = 1) const;
};

}  // namespace ambula::cli
