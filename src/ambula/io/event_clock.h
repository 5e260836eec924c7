// Decides which clock and unit the times in an events table are on.
#pragma once

#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// Holds a table's onsets as they were written, and what its heading says of them.
struct WrittenOnsets {
  std::vector<double> values;  // These are NaN where the cell is empty.
  std::string heading;
  double seconds_per_unit = 0;  // This is 0 if the heading gives no unit.
  bool counts_samples = false;
  bool are_clock_times = false;  // They were written as dates, or as hours, minutes and seconds.
  bool suggests_stamps = false;  // The heading is one that a recording's time column has too.
};

struct PlacedOnsets {
  std::vector<double> times_s;  // These are on the clock of RecordingInfo::events.
  double seconds_per_unit = 1;
};

// `clock` is ReadOptions::events_clock. A reading that had to be guessed adds a warning to `info`.
// Throws an InputError if two units fit equally well, or if `clock` cannot be followed.
PlacedOnsets place_onsets(const WrittenOnsets& written, const std::string& clock,
                          RecordingInfo& info);

}  // namespace ambula
