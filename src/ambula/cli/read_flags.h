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
  std::string events_clock;
  std::string label_column;
  std::string trigger;
  std::string encoding;
  RunChoice runs;

  // Returns a subcommand's `own` flags, followed by the reading flags, which point into this
  // object.
  std::vector<Flag> after(std::vector<Flag> own);
  // This also adds the flags that choose among a folder's runs.
  std::vector<Flag> after_with_folders(std::vector<Flag> own);
  // These two throw InputError for invalid flags. options() adds the events table of the recording
  // with this index.
  ReadOptions without_events() const;
  ReadOptions options(size_t recording = 0, size_t n_recordings = 1) const;
};

// Returns the flags that choose among the runs of a BIDS folder. They point into `runs`.
std::vector<Flag> run_choice_flags(RunChoice& runs);

}  // namespace ambula::cli
