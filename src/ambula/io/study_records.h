// Keeps outputs from overwriting a study's records, such as its runs, models and participants'
// tables. See docs/commands.md.
#pragma once

#include "ambula/platform/filesystem.h"

namespace ambula {

// Throws an InputError if `output` is one of a study's records, or leads to one through links.
void require_not_a_study_record(const filesystem::path& output);
// Makes the same check for a recording. For a .vhdr, it also checks the .eeg and .vmrk beside it.
void require_not_a_study_recording(const filesystem::path& output);

}  // namespace ambula
