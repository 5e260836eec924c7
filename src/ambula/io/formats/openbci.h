// The text files of the OpenBCI GUI, and its conversions of SD cards.
#pragma once

#include <string_view>

#include "ambula/io/recording.h"

namespace ambula {

// `head` is the start of a file. Programs should call open_recording(), which states the contract;
// the reader here gives the file as it is (see io/conventions.h).
bool is_openbci(std::string_view head);
std::unique_ptr<RecordingReader> open_openbci(const std::string& path, const ReadOptions& options);

}  // namespace ambula
