// Places the times of a table of events on the recording's clock. Each source says what it knows
// of its origin, its unit and the gaps, and the rest is decided here.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// Says what a source's times count from, as far as its format does.
struct EventOrigin {
  // This is the time that the source gives to the recording's first sample.
  std::optional<double> first_sample_s;
  // The source's time 0 is at this date, in seconds since 1970.
  std::optional<double> zero_date_s;
  // Sources such as BIDS and MNE count the stored samples, so their times skip the gaps.
  bool skips_gaps = false;
  // The source also covers the other parts of a split recording.
  bool spans_other_parts = false;
};

// Holds a table's onsets as they were written, and what its heading says of them.
struct WrittenOnsets {
  std::vector<double> values;  // These are NaN where the cell is empty.
  std::string heading;
  double seconds_per_unit = 0;  // This is 0 if the heading gives no unit.
  bool counts_samples = false;
  bool are_clock_times = false;  // They were written as dates, or as hours, minutes and seconds.
  bool suggests_stamps = false;  // The heading is one that a recording's time column has too.
  EventOrigin origin;
  std::vector<double> samples;  // BIDS may give each onset again, as a sample. Else this is empty.
};

struct PlacedOnsets {
  std::vector<double> times_s;  // These are on the clock of RecordingInfo::events.
  double seconds_per_unit = 1;
};

// `clock` is ReadOptions::events_clock. `info` must still have the file's own events, which decide
// between readings. A reading that had to be guessed adds a warning to `info`. Throws an InputError
// if two units fit equally well, or if `clock` cannot be followed.
PlacedOnsets place_onsets(const WrittenOnsets& written, const std::string& clock,
                          RecordingInfo& info);

// A FIF file numbers its samples from the start of the measurement, also after it was cropped or
// split. Returns the time of the first sample in that count, which its reader leaves in
// OwnClock::first_stamp_s. It is 0 for other formats.
double numbering_start_s(const RecordingInfo& info);

// Removes the events that belong to another part of the recording than the one from 0 to `end_s`.
// A mark of bad signal stays if it reaches into this part.
void keep_events_of_part(double end_s, double sampling_rate_hz, std::vector<Event>& events);

// Warns if `table` has labels of the file's own events at other times than the file has them.
void warn_of_disagreement(std::span<const Event> table, RecordingInfo& info);

}  // namespace ambula
