// A first pass over the training recordings, which uses no label: it finds the bad electrodes, and
// learns what the person's signal looks like.
#pragma once

#include <span>

#include "ambula/dataset/dataset.h"

namespace ambula {

enum class BadChannels { kLeaveOut, kKeep };

// For a data set that has its resolved recipe, and no runs yet. Sets its profile, names bad
// channels in its warnings, and may take them out of its recipe.
void screen_channels(std::span<const NamedRecording> recordings, BadChannels treatment,
                     Dataset& data);

}  // namespace ambula
