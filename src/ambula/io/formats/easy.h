// Neuroelectrics .easy files, and the .info file beside them.
#pragma once

#include <string_view>

#include "ambula/io/recording.h"

namespace ambula {

// `head` is the start of a file. Programs should call open_recording(), which states the contract;
// the reader here gives the file as it is (see io/conventions.h).
bool is_easy(std::string_view head);
std::unique_ptr<RecordingReader> open_easy(const std::string& path, const ReadOptions& options);

}  // namespace ambula
