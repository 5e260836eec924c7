#pragma once

#include "ambula/dsp/eog.h"
#include "ambula/io/recording.h"

namespace ambula {

// Reads the whole recording, and returns a copy in memory whose EEG is cleaned of eye artefacts.
// Each EEG channel is shifted to start from 0. If `references` is empty, find_eog_references()
// chooses them. Throws an InputError if there is no EEG or no EOG, if they have NaN samples, or if
// their rates differ.
std::unique_ptr<RecordingReader> remove_eyes(RecordingReader& reader, EyeRemoval method,
                                             EogReferences references);

}  // namespace ambula
