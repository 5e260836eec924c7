// What the console shows of a study's records, as JSON. See docs/http.md.
#pragma once

#include <string>

#include "ambula/core/json.h"

namespace ambula::server {

// Returns the set-up, the settings, the plan, and each participant's group and language.
Json records_view(const std::string& study);
// Returns each participant's progress, and the latest changes. It reads the log of every run.
Json study_view(const std::string& study);

// Returns a participant's `course` in words and by day, their `notes`, the labels of all their
// `sessions`, and the `results` of their runs by each run's path.
Json course_view(const std::string& study, const std::string& subject);

}  // namespace ambula::server
