// Finds the recordings in a BIDS folder, and the tables that describe each.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/io/recording.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

// Returns whether the file is named as a BIDS recording is, such as sub-01_task-walk_eeg.edf.
bool has_bids_name(const filesystem::path& path);

// Returns the value of an entity in a file's name, such as "01" for "sub", or "" if it lacks it.
std::string bids_entity(const filesystem::path& path, std::string_view key);

// Returns the runs below a folder that fit `choice`, sorted by name, with run-2 before run-10. Any
// other path is returned as it is. Throws an InputError, which lists what there is, if no run fits.
// Runs that the study has excluded are left out, unless `choice` names a run's number.
std::vector<std::string> find_recordings(const std::string& path, const RunChoice& choice);

// Works as above, and gives in `excluded` the path and the reason of each run that was left out.
std::vector<std::string> find_recordings(const std::string& path, const RunChoice& choice,
                                         std::map<std::string, std::string>& excluded);

// Returns the only run that find_recordings() gives, or throws an InputError that says how to
// choose one.
std::string find_one_recording(const std::string& path, const RunChoice& choice);

// Returns the table with this ending, such as "events.tsv", that applies to the recording
// X_eeg.EXT. By BIDS's inheritance principle, that is the nearest one whose name has no entity that
// the recording's lacks.
std::optional<std::string> find_sidecar(const std::string& recording_path, std::string_view ending);

}  // namespace ambula
