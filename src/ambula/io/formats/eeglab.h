// EEGLAB's .set, with its samples inside or in a .fdt beside it.
#pragma once

#include <string_view>

#include "ambula/io/recording.h"

namespace ambula {

// `head` is the start of a file, and any MAT-file matches. Programs should call open_recording(),
// which states the contract; the reader here gives the file as it is (see io/conventions.h).
bool is_matlab(std::string_view head);
std::unique_ptr<RecordingReader> open_eeglab(const std::string& path, const ReadOptions& options);

}  // namespace ambula
