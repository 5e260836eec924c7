// Going on with a run that was cut off. The rest is a new run, with the same order of trials.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ambula/io/study.h"

namespace ambula {

// The notes of a run's log that make this possible.
inline constexpr const char* kTrialsDoneNote = "trials_done";
inline constexpr const char* kCompleteNote = "complete";
inline constexpr const char* kResumesNote = "resumes";  // Its detail is the earlier run's name.

struct UnfinishedRun {
  RunFiles files;
  uint64_t seed = 0;
  std::vector<std::string> settings;
  size_t n_trials_done = 0;  // Those of the runs that it continued count too.
};

// Returns nullopt unless the run has finished at least one trial, and not its protocol.
std::optional<UnfinishedRun> as_unfinished(const RunFiles& files);

// Returns the last run of this protocol in the session. Throws an InputError unless it is
// unfinished.
UnfinishedRun find_run_to_resume(const RunName& name, const std::string& protocol);

}  // namespace ambula
