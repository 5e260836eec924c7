// Going on with a run that was cut off. The rest is a new run, with the same order of trials.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ambula/io/study.h"
#include "ambula/loop/step.h"

namespace ambula {

// The detail of this note of a run's log is the name of the run that it continues.
inline constexpr const char* kResumesNote = "resumes";
// That run's last step is noted again, since this one may be cut off before it takes any.
inline constexpr const char* kLastStepNote = "last_step";

struct UnfinishedRun {
  RunFiles files;
  uint64_t seed = 0;
  std::vector<std::string> settings;
  size_t n_trials_done = 0;  // Those of the runs that it continued count too.
  Command last_step = Command::kNone;
};

// Returns nullopt unless the run has finished at least one trial, and not its protocol.
std::optional<UnfinishedRun> as_unfinished(const RunFiles& files);

// Returns the last run of this protocol in the session. Throws an InputError unless it is
// unfinished.
UnfinishedRun find_run_to_resume(const RunName& name, const std::string& protocol);

}  // namespace ambula
