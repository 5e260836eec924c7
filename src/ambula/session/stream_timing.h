// Whether a live stream keeps time well enough for a run, judged from when its blocks arrive.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/dsp/quality.h"
#include "ambula/source/source.h"

namespace ambula {

struct TimedArrival {
  TimedArrival(double arrived_s, const Arrival& arrival)
      : time_s(arrived_s),
        n_samples(arrival.block.n_samples()),
        n_lost(arrival.n_lost),
        age_s(arrival.age_s),
        clock_offset_s(arrival.clock_offset_s) {}

  double time_s;
  size_t n_samples;
  size_t n_lost;
  double age_s;
  double clock_offset_s;
};

// A block's delay is its arrival time less the time of its last sample by the count, lost samples
// included. The rate comes from the least delays early and late, which jitter hardly moves.
struct StreamTiming {
  double measured_rate_hz = 0;
  double jitter_s = 0;  // The range of the delays, without their trend.
  double longest_silence_s = 0;
  size_t n_lost = 0;
  size_t n_gaps = 0;
  std::optional<double> age_s;  // The median, by the time stamps. Unset if the stream has none.
  bool has_other_clock = false;
  double needed_max_silence_s = 0;  // What to give a run. It is never below the default.
  Verdict verdict = Verdict::kGood;
  std::vector<std::string> findings;  // Each is the cause and the fix, in sentences.
};

// Returns nullopt if under two seconds of blocks came, or too few to judge.
std::optional<StreamTiming> judge_timing(std::span<const TimedArrival> arrivals,
                                         const RecordingInfo& info);

}  // namespace ambula
