// Between times, which include the gaps, and positions, which count samples from 0.
#pragma once

#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// The signal is interrupted before this sample.
struct Break {
  double position = 0;
  double gap_s = 0;  // 0 if unknown.
};

// Breaks come in any order. Those outside the signal are ignored.
std::vector<Segment> segments_between(std::vector<Break> breaks, size_t n_samples,
                                      double sampling_rate_hz);

class Timeline {
 public:
  Timeline(std::vector<Segment> segments, double sampling_rate_hz);

  double time_s(double position) const;
  // A time inside a gap gives the next segment's first sample.
  double position(double time_s) const;

 private:
  std::vector<Segment> segments_;
  std::vector<double> first_positions_;
  double sampling_rate_hz_;
};

// The events, timed as the loop times samples: at the nominal rate from each segment's onset.
// That differs from RecordingInfo::events where a segment has an effective rate.
std::vector<Event> events_on_sample_clock(const RecordingInfo& info);

}  // namespace ambula
