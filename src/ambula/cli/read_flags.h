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

  // Returns a subcommand's `own` flags, followed by the reading flags, which point into this
  // object.
  std::vector<Flag> after(std::vector<Flag> own);
  // These two throw InputError for invalid flags. options() adds the events table of the recording
  // with this index.
  ReadOptions without_events() const;
  ReadOptions options(size_t recording = 0, size_t n_recordings = 1) const;
};

}  // namespace ambula::cli
