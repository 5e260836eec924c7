#pragma once

#include <memory>

#include "ambula/io/recording.h"

namespace ambula {

// Gives the samples of `continuous` under `info`, whose segments may end anywhere.
std::unique_ptr<RecordingReader> resegment(std::unique_ptr<RecordingReader> continuous,
                                           RecordingInfo info);

}  // namespace ambula
