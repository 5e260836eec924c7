// Reads back what the recorder wrote.
#pragma once

#include <string>
#include <vector>

#include "ambula/session/recorder.h"

namespace ambula {

// Empty if the run has no log, as one from another tool has not.
std::vector<Note> read_log(const RunFiles& files);

struct LoggedRun {
  RunFiles files;
  std::string protocol;  // Without a log, the task in its name.
  double started_s = 0;  // Unix time; 0 if unknown.
};

LoggedRun logged_run(const RunFiles& files);

// By when they began, and else by name.
std::vector<LoggedRun> runs_in_order(const std::string& study, const std::string& subject);

}  // namespace ambula
