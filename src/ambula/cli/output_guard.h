#pragma once

#include <string>

namespace ambula::cli {

// Refuses to write a model or a table over a recording, as `train -o *.edf` would, or over any of a
// study's records.
void require_not_a_recording(const std::string& output);

// Refuses a report whose page or tables would replace any of a study's records.
void require_report_spares_studies(const std::string& page);

}  // namespace ambula::cli
