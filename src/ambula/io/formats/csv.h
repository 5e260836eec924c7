// Plain tables (CSV, TSV) with a row a sample and a column a channel.
#pragma once

#include <string_view>

#include "ambula/io/recording.h"

namespace ambula {

bool is_csv(std::string_view head);
std::unique_ptr<RecordingReader> open_csv(const std::string& path, const ReadOptions& options);

}  // namespace ambula
