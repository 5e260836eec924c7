#pragma once

#include <string>

namespace ambula::cli {

// Throws InputError if `output` is a recording, as it would be after `train -o *.edf`, or is one of
// a study's records.
void require_not_a_recording(const std::string& output);

// Throws InputError if a report's page or tables would replace any of a study's records.
void require_not_a_study_report(const std::string& page);

}  // namespace ambula::cli
