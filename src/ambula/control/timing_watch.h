#pragma once

#include <cmath>
#include <optional>

#include "ambula/control/arrival_watch.h"

namespace ambula {

// Finds everything that can be late in a real-time run: the samples, their decoding, and Ambula
// itself. Times count from the start of the run, and no clock is read.
class TimingWatch {
 public:
  explicit TimingWatch(double max_silence_s)
      : max_silence_s_(max_silence_s), arrivals_(max_silence_s) {}

  // The samples up to `signal_s` have come, and their decoding begins. See ArrivalWatch::arrive().
  // `age_s` is the age of the last one by its time stamp.
  FaultSet begin_block(double time_s, double signal_s, bool had_to_wait, double age_s);
  void note_decoded(double time_s);
  void end_block() { busy_since_s_.reset(); }
  void allow_gap(double gap_s) { arrivals_.allow_gap(gap_s); }
  // The source is away until the next block, and must then keep time for a second, as at the start.
  void lose_source() { is_source_away_ = true; }

  // Adds the faults that hold at `time_s` to those that were `found`. Call it every few
  // milliseconds, since a longer pause is taken for a stall of the whole process.
  FaultSet judge(double time_s, FaultSet found);
  bool has_settled() const { return arrivals_.has_settled(); }

 private:
  FaultSet late(double time_s) const;

  double max_silence_s_;
  ArrivalWatch arrivals_;
  std::optional<double> busy_since_s_;
  std::optional<double> judged_s_;
  double stalled_s_ = -HUGE_VAL;  // When judge() last ran after too long a pause.
  bool is_source_away_ = false;
  bool is_stale_ = false;
};

}  // namespace ambula
