// MATLAB files that hold a matrix of samples, with its rate and its events. See docs/formats.md.
#pragma once

#include "ambula/io/recording.h"

namespace ambula {

// Opens an EEGLAB data set too.
std::unique_ptr<RecordingReader> open_matlab(const std::string& path, const ReadOptions& options);

}  // namespace ambula
