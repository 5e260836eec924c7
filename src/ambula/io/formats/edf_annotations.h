// EDF+ time-stamped annotation lists: "+onset[\x15duration]\x14text\x14...\0".
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// This is MNE's label for the boundary between two concatenated segments. It marks segments that
// have no gap between them, which EDF+D cannot otherwise show.
inline constexpr std::string_view kJoinLabel = "EDGE boundary";

// Appends the events in one record's annotation signal, and skips malformed lists, whose number it
// adds to `n_unreadable`. Returns the record's start time in seconds, or nothing if the first list
// does not give it.
std::optional<double> parse_annotations(std::string_view bytes, std::vector<Event>& events,
                                        size_t& n_unreadable);

// Returns one annotation list. An event without a label encodes a record's start time.
std::string format_annotation(const Event& event);

}  // namespace ambula
