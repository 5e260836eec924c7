#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/io/writer.h"

namespace ambula {

inline constexpr std::string_view kOnsetLabel = "movement onset";

// The events, with a kOnsetLabel for each movement. Each way is a marker's label, "speed:CHANNEL"
// or "emg:CHANNEL", and the first that finds any is used. Without `open`, only markers are looked
// at.
std::vector<Event> with_onsets(const RecordingInfo& info, std::span<const std::string> ways,
                               const OpenRecording& open = {});

}  // namespace ambula
