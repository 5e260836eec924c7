// XDF, as LabRecorder writes it: several streams, each with a clock of its own.
#pragma once

#include <string_view>

#include "ambula/io/recording.h"

namespace ambula {

bool is_xdf(std::string_view head);
std::unique_ptr<RecordingReader> open_xdf(const std::string& path, const ReadOptions& options);

}  // namespace ambula
