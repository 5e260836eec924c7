#pragma once

#include <memory>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// Returns a reader that gives one chunk for each segment. `samples` is [channel][sample], with each
// channel at its own rate and the segments one after another. `info` is passed on unchecked.
std::unique_ptr<RecordingReader> read_from_memory(RecordingInfo info,
                                                  std::vector<std::vector<float>> samples);

}  // namespace ambula
