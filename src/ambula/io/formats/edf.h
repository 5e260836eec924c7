// EDF, EDF+ (Kemp and Olivan 2003) and their 24-bit twins BDF and BDF+.
#pragma once

#include <string_view>

#include "ambula/io/recording.h"
#include "ambula/io/writer.h"

namespace ambula {

// `head` is the start of a file, and open_edf() reads BDF too. Programs should call
// open_recording() and write_recording(), which state the contract; the reader here gives the file
// as it is (see io/conventions.h).
bool is_edf(std::string_view head);
bool is_bdf(std::string_view head);
std::unique_ptr<RecordingReader> open_edf(const std::string& path, const ReadOptions& options);

std::vector<std::string> write_edf(const std::string& path, const OpenRecording& open);
std::vector<std::string> write_bdf(const std::string& path, const OpenRecording& open);

}  // namespace ambula
