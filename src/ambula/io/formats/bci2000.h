// BCI2000's .dat files, of versions 1.0 and 1.1.
#pragma once

#include "ambula/io/recording.h"

namespace ambula {

bool is_bci2000(std::string_view head);
std::unique_ptr<RecordingReader> open_bci2000(const std::string& path, const ReadOptions& options);

}  // namespace ambula
