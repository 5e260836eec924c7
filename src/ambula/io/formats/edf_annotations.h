// EDF+ time-stamped annotation lists: "+onset[\x15duration]\x14text\x14...\0".
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// MNE's label for a join. EDF+D cannot show one between segments that have no time between them.
inline constexpr std::string_view kJoinLabel = "EDGE boundary";

// Adds the events of one record's annotation signal. Gives the record's time, if that comes first.
std::optional<double> parse_annotations(std::string_view bytes, std::vector<Event>& events);

// An event without a label gives a record's time.
std::string format_annotation(const Event& event);

}  // namespace ambula
