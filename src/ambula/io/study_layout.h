// Where things lie in a study, for the code that changes it. Other programs use io/study.h.
#pragma once

#include <set>
#include <string>

#include "ambula/io/study.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

// These are relative to the study's folder.
inline constexpr const char* kExtrasFolder = "derivatives/ambula";
inline constexpr const char* kChangeLogFile = "derivatives/ambula/changes.jsonl";
inline constexpr const char* kInventoryFile = "derivatives/ambula/inventory.json";
inline constexpr const char* kPendingFolder = ".ambula-pending";

// Whether anything has this name, even a link that leads nowhere.
bool is_taken(const filesystem::path& path);
// Whether a path that a study's own files give is relative, and cannot lead out of the study.
bool stays_inside(const filesystem::path& path);

// Returns the absolute path of the study that a participant's file or folder lies in. Any other
// path is taken for a study itself.
filesystem::path study_around(const std::string& path);
// Removes the folders above a path in the study, as far as they are empty.
void remove_empty_parents(const std::string& study, const filesystem::path& path);

// Returns the run with the lowest number that has no files, and whose stem is not `reserved`. It
// stays free only while the study is locked.
RunFiles free_run(const RunName& name, const std::set<filesystem::path>& reserved = {});
// Returns the path of the scans.tsv of the run's session, and the run's name in its first column.
filesystem::path scans_table(const RunFiles& run);
std::string scan_name(const RunFiles& run);

// Whether two codes differ only as a slip would. See similar_subject().
bool codes_look_alike(const std::string& one, const std::string& other);

}  // namespace ambula
