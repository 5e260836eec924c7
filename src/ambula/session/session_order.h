// The order of a participant's sessions, which agrees with the dates that they are shown with.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/session/run_log.h"

namespace ambula {

// The log of an imported run has this note, with the Unix time of the import.
inline constexpr const char* kImportedAtNote = "imported_at";

// Returns the Unix time of noon on the day that a session is named by, if it is named YYYYMMDD and
// that day exists.
std::optional<double> noon_of_session(const std::string& session);

// Returns the sessions of one person's runs. One that is named by a date is of that day, whenever
// it was recorded. Another is placed by its first run. If it has only imports, a number goes among
// the other numbers, and any other label where it was imported. Ties go by label, 2 before 10.
std::vector<std::string> sessions_in_order(std::span<const LoggedRun> runs);

// Returns a participant's runs by session, and within each in the order in which they began.
std::vector<LoggedRun> runs_by_session(const std::string& study, const std::string& subject);

}  // namespace ambula
