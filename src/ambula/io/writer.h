#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// A writer may read a recording twice: for its ranges, and then for its samples.
using OpenRecording = std::function<std::unique_ptr<RecordingReader>()>;

// In the format of the path's extension. Gives warnings about whatever that format cannot hold.
std::vector<std::string> write_recording(const std::string& path, const OpenRecording& open);

}  // namespace ambula
