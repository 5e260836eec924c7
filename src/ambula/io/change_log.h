// A study's log of changes, which only grows. What the study remembers is read from it, so nothing
// can change without an entry. docs/console.md describes the entries.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "ambula/core/json.h"

namespace ambula {

inline constexpr int kChangeLogVersion = 1;

// Appends an entry that has `what`, the fields of `details`, the version and the local time.
void log_change(const std::string& study, const std::string& what, const Json& details);
// Returns the entries, oldest first. Throws an InputError for an entry of a later release.
std::vector<Json> read_changes(const std::string& study);

// Holds the reason for each excluded run, by the run's name, as in sub-A_ses-1_task-free_run-01.
using Exclusions = std::map<std::string, std::string>;
Exclusions read_exclusions(const std::string& study);

}  // namespace ambula
