#pragma once

#include <memory>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// `samples` is [channel][sample], each channel at its own rate, the segments one after another.
std::unique_ptr<RecordingReader> read_from_memory(RecordingInfo info,
                                                  std::vector<std::vector<float>> samples);

}  // namespace ambula
