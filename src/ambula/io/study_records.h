// Which files are a study's own, and so may never be replaced by an output. See docs/commands.md.
#pragma once

#include <filesystem>

namespace ambula {

// An InputError if `output` is one of a study's records, or leads to one through links.
void require_not_a_study_record(const std::filesystem::path& output);
// Likewise for a recording, which may have a file of samples and one of markers beside `output`.
void require_recording_spares_studies(const std::filesystem::path& output);

}  // namespace ambula
