// What training leaves out because it was not finished: trials that were given up, and runs that
// were ended before their first trial.
#pragma once

#include "ambula/dataset/dataset.h"

namespace ambula {

// Removes the spans of each trial that a run marked as given up. Returns how many trials had any.
size_t remove_given_up(const RecordingInfo& recording, std::vector<ClassSpan>& spans);

// Returns the recordings without those that were ended too soon to hold a trial, and adds a warning
// for each of those. A long recording of another program stays, since its labels are more probably
// wrong, and that is an error. If none would be left, all stay, for the same reason.
std::vector<NamedRecording> without_aborted_runs(std::span<const NamedRecording> recordings,
                                                 const Recipe& recipe,
                                                 std::vector<std::string>& warnings);

}  // namespace ambula
