#pragma once

#include <memory>
#include <string>

#include "ambula/source/source.h"

namespace ambula {

// Ambula's own marker streams have the signal's name with this suffix.
inline constexpr std::string_view kMarkerSuffix = "-markers";
// These markers come when the marker stream dies, and when it is open again. The signal goes on.
inline constexpr std::string_view kMarkersLostLabel = "marker stream lost";
inline constexpr std::string_view kMarkersBackLabel = "marker stream back";

struct LslOptions {
  // The marker stream's name. If empty, one that is named after the signal is used, if it exists.
  std::string markers;
  // Samples were lost if their count stays behind their time stamps by more than this.
  double max_gap_s = 0.1;
  // Among streams of one name, this is the type, source ID or host of the one to take.
  std::string match;
};

// Opens an LSL stream that holds numbers at a regular rate. Of several with this name it takes the
// only EEG. Throws InputError if there is no such stream, or doubt about which is meant. The source
// reconnects only to its markers.
std::unique_ptr<Source> lsl_source(const std::string& name, const LslOptions& options);

}  // namespace ambula
