// The .ov files of OpenViBE's generic stream writer.
#pragma once

#include "ambula/io/recording.h"

namespace ambula {

bool is_openvibe(std::string_view head);
std::unique_ptr<RecordingReader> open_openvibe(const std::string& path, const ReadOptions& options);

}  // namespace ambula
