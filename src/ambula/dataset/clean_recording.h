#pragma once

#include "ambula/dsp/eog.h"
#include "ambula/io/recording.h"

namespace ambula {

// The recording with the eyes removed from its EEG, in memory. Without references, they are found.
std::unique_ptr<RecordingReader> remove_eyes(RecordingReader& reader, EyeRemoval method,
                                             EogReferences references);

}  // namespace ambula
