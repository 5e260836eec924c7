#pragma once

#include <memory>

#include "ambula/source/source.h"

namespace ambula {

// Plays a recording as fast as it is pulled. Its events come as markers, and its gaps as lost
// samples. It ends with Pull::kEnded.
std::unique_ptr<Source> file_source(std::unique_ptr<RecordingReader> reader);

}  // namespace ambula
