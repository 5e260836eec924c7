// Events from a BIDS events.tsv, or from a table that a user made.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "ambula/io/recording.h"

namespace ambula {

// Returns the recording with its events replaced by the table's. Of its own events, only one that
// marks it as simulated is kept. Throws an InputError that names the table if it cannot be read.
std::unique_ptr<RecordingReader> replace_events(std::unique_ptr<RecordingReader> recording,
                                                const std::string& table_path);

// Returns the path of the X_events.tsv beside the recording X_eeg.EXT, or nothing if there is none.
std::optional<std::string> find_bids_events(const std::string& recording_path);

// Returns the event label in a cell, or "" for a missing value. "2.0" gives "2", because programs
// write whole codes in both ways.
std::string label_of(std::string_view cell);

}  // namespace ambula
