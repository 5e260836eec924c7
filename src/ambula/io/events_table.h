// Events from a BIDS events.tsv, or from a table that a user made.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "ambula/io/recording.h"

namespace ambula {

// The same recording with the table's events for its own. Only an event that marks it as simulated
// stays. An InputError names the table's path.
std::unique_ptr<RecordingReader> replace_events(std::unique_ptr<RecordingReader> recording,
                                                const std::string& table_path);

// X_events.tsv, if it lies beside the recording X_eeg.EXT.
std::optional<std::string> find_bids_events(const std::string& recording_path);

// Empty for a missing value, and "2" for "2.0": programs write whole codes in both ways.
std::string label_of(std::string_view cell);

}  // namespace ambula
