#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/io/writer.h"

namespace ambula {

inline constexpr std::string_view kOnsetLabel = "movement onset";

// Returns the recording's events plus a kOnsetLabel event for each movement, sorted by onset. Each
// of `ways` is a marker's label, "speed:CHANNEL" or "emg:CHANNEL", and the first that finds any
// movement is used. "speed" alone takes a channel with that word in its name, if there is one.
// Without `open` no samples are read, so only markers can be found. Throws an InputError if the
// recording lacks a channel that has to be read.
std::vector<Event> with_onsets(const RecordingInfo& info, std::span<const std::string> ways,
                               const OpenRecording& open = {});

// Whether the arm made a recording's movements for the person: it has an event `passive`, or the
// arm was told to assist although no decoder was asked.
bool is_passive(std::span<const Event> events);

}  // namespace ambula
