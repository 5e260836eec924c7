// Raw recordings and epochs in FIF, the format of MNE and of Neuromag's systems. A file may be
// compressed with gzip.
#pragma once

#include "ambula/io/recording.h"

namespace ambula {

bool is_fif(std::string_view head);
std::unique_ptr<RecordingReader> open_fif(const std::string& path, const ReadOptions& options);

}  // namespace ambula
