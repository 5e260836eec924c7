// Completes the BIDS files of a run that has ended, so that tools such as MNE-BIDS know what Ambula
// knows. Each function throws an InputError if it cannot read or write, and then changes no file
// in part.
#pragma once

#include "ambula/protocol/record.h"
#include "ambula/session/recorder.h"

namespace ambula {

// Returns 50 or 60 if the EEG's first seconds clearly have the hum of that mains and not the other.
// `reader` must not have been read from.
std::optional<double> find_mains_hz(RecordingReader& reader);

// Says once for the whole study how the electrodes' positions are given.
void describe_coordinates(const std::string& study);

// Adds the mains frequency and the kind of recording to eeg.json, and writes the standard positions
// of the electrodes. `has_breaks` says that time passed between two of its samples.
void describe_signal(const RunFiles& files, bool has_breaks);

// Does both for a run that Ambula recorded, and enters when it began in its session's scans.tsv.
// Its events.tsv gets each trial's outcome and decision, and each command's arguments.
void describe_recorded_run(const RunFiles& files, std::span<const TrialRecord> trials);

}  // namespace ambula
