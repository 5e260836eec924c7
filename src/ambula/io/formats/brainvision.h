// BrainVision: a text header (.vhdr) that names a data file and a marker file (.vmrk).
#pragma once

#include <string_view>

#include "ambula/io/recording.h"
#include "ambula/io/writer.h"

namespace ambula {

bool is_brainvision(std::string_view head);
std::unique_ptr<RecordingReader> open_brainvision(const std::string& path,
                                                  const ReadOptions& options);
std::vector<std::string> write_brainvision(const std::string& path, const OpenRecording& open);

}  // namespace ambula
