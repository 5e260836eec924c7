// Converts between times, which include the gaps, and positions, which count stored samples from 0.
#pragma once

#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// A break interrupts the signal just before the sample at `position`.
struct Break {
  double position = 0;
  double gap_s = 0;  // This is 0 if the gap's length is unknown.
};

// Splits `n_samples` samples into segments, of which there is always at least one. Breaks may come
// in any order, and those outside the signal are ignored.
std::vector<Segment> segments_between(std::vector<Break> breaks, size_t n_samples,
                                      double sampling_rate_hz);

class Timeline {
 public:
  // `segments` must be in order of time, and must not be empty.
  Timeline(std::vector<Segment> segments, double sampling_rate_hz);

  double time_s(double position) const;
  // A time inside a gap gives the next segment's first sample.
  double position(double time_s) const;

 private:
  std::vector<Segment> segments_;
  std::vector<double> first_positions_;
  double sampling_rate_hz_;
};

// Returns the events on the clock that processing uses, which counts samples at the nominal rate
// from each segment's onset. The result differs from RecordingInfo::events only where a segment has
// an effective rate.
std::vector<Event> events_on_sample_clock(const RecordingInfo& info);

}  // namespace ambula
