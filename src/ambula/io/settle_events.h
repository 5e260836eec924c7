#pragma once

#include "ambula/io/recording.h"

namespace ambula {

// Sorts the events, drops those without a time, and warns of any that cannot be what the file
// meant. If none lies inside the signal, it sets RecordingInfo::why_no_events.
void settle_events(RecordingInfo& info);

}  // namespace ambula
