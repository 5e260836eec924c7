#pragma once

#include <optional>

#include "ambula/control/fault.h"

namespace ambula {

// Detects a stream that stalls (kNoSamples), or that lags or rushes (kBacklog), by comparing its
// count of samples with the times at which they arrive. Times count from the start of the run.
class ArrivalWatch {
 public:
  // `max_silence_s` is the longest time without samples, and also the largest change in their
  // delay.
  explicit ArrivalWatch(double max_silence_s) : max_silence_s_(max_silence_s) {}

  // Notes that the samples up to `signal_s` were taken in at `time_s`, and returns the faults that
  // this shows. `had_to_wait` means that they were not already queued.
  FaultSet arrive(double time_s, double signal_s, bool had_to_wait);
  // Samples of this length were lost before the next block, and the run goes on. The delay that
  // this adds to the count of samples is then no fault.
  void allow_gap(double gap_s) { allowed_gap_s_ += gap_s; }
  // Forgets the stream so far, for one that begins anew at `time_s`.
  void restart(double time_s);
  // Returns the faults that hold at `time_s`, with or without new samples.
  FaultSet faults(double time_s) const;
  // True once the samples have kept step with the clock for a second. Until then, they may be old
  // ones from the sender's buffer.
  bool has_settled() const { return has_settled_; }

 private:
  double max_silence_s_;
  double began_s_ = 0;
  double allowed_gap_s_ = 0;
  std::optional<double> last_s_;
  double first_s_ = 0;
  // The smallest recent delay. It includes the unknown offset between the two clocks.
  double usual_delay_s_ = 0;
  double last_wait_s_ = 0;
  double in_step_since_s_ = 0;
  bool has_settled_ = false;
};

}  // namespace ambula
