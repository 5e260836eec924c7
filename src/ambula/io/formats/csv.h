// Reads plain tables (CSV, TSV) with a row for each sample and a column for each channel.
#pragma once

#include <string_view>

#include "ambula/io/recording.h"

namespace ambula {

// `head` is the start of a file. Programs should call open_recording(), which states the contract;
// the reader here gives the file as it is (see io/conventions.h).
bool is_csv(std::string_view head);
std::unique_ptr<RecordingReader> open_csv(const std::string& path, const ReadOptions& options);

}  // namespace ambula
