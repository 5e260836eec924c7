#pragma once

#include <memory>

#include "ambula/io/recording.h"

namespace ambula {

// Returns a reader that has `info`, and splits the chunks of `continuous` at the ends of
// `info.segments`. Those may fall inside a record, and must cover all of the samples.
std::unique_ptr<RecordingReader> resegment(std::unique_ptr<RecordingReader> continuous,
                                           RecordingInfo info);

}  // namespace ambula
