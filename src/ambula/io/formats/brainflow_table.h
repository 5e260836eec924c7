// The tables that BrainFlow's DataFilter writes, and the OpenBCI GUI saves as BrainFlow-RAW_*.csv.
// They have no headings. The last two columns are Unix time and the marker.
#pragma once

#include "ambula/io/recording.h"

namespace ambula {

bool is_brainflow_table(std::string_view head);
std::unique_ptr<RecordingReader> open_brainflow_table(const std::string& path,
                                                      const ReadOptions& options);

}  // namespace ambula
