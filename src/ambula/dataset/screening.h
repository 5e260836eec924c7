// Screening is a first pass over the training recordings, which uses no labels. It finds the bad
// electrodes, and fits the profile by which the plausibility guard knows the person's EEG.
#pragma once

#include <span>

#include "ambula/dataset/dataset.h"

namespace ambula {

enum class BadChannels { kLeaveOut, kKeep };

// `data` must have its resolved recipe and no runs yet. This sets its profile and names bad
// channels in its warnings. With kLeaveOut it also removes them from the recipe, unless the decoder
// needs them. Throws an InputError if no channel is left.
void screen_channels(std::span<const NamedRecording> recordings, BadChannels treatment,
                     Dataset& data);

// Returns those of the channels `names` that screening finds bad, or that a recording marks so.
std::vector<std::string> find_bad_channels(std::span<const NamedRecording> recordings,
                                           std::span<const std::string> names);

}  // namespace ambula
