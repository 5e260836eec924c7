// Events from a BIDS events.tsv, or from a table that a user made.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "ambula/io/recording.h"
#include "ambula/io/table_layout.h"

namespace ambula {

struct EventOrigin;

// Replaces the events of `info` by those of the table at `options.events_path`, or relabels them if
// that is a list of labels. Events that mark the signal as bad or as simulated are kept. Throws an
// InputError that names the table if it cannot be read.
void take_events_from_table(const ReadOptions& options, RecordingInfo& info);

// Works in the same way, for a table whose origin is known from where it was found.
void take_events_counted_from(const EventOrigin& origin, const ReadOptions& options,
                              RecordingInfo& info);

// Returns the recording with its events replaced in that way.
std::unique_ptr<RecordingReader> replace_events(std::unique_ptr<RecordingReader> recording,
                                                const std::string& table_path);

// Returns the path of the events.tsv of the recording X_eeg.EXT, or nothing if there is none.
std::optional<std::string> find_bids_events(const std::string& recording_path);

// Returns the column that ReadOptions::label_column names, or throws an InputError.
size_t find_label_column(const TableLayout& layout, const std::string& name);

// Returns the event label in a cell, or "" for a missing value. "2.0" gives "2", because programs
// write whole codes in both ways.
std::string label_of(std::string_view cell);

}  // namespace ambula
