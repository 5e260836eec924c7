#pragma once

#include <optional>

#include "ambula/control/fault.h"

namespace ambula {

// Compares a stream's own clock, its count of samples, with the times at which they arrive.
class ArrivalWatch {
 public:
  // `max_silence_s` also bounds how far the two clocks may part.
  explicit ArrivalWatch(double max_silence_s) : max_silence_s_(max_silence_s) {}

  // Samples up to `signal_s` were taken in at `time_s`. `had_to_wait` means none were queued.
  FaultSet arrive(double time_s, double signal_s, bool had_to_wait);
  // What holds at `time_s`, with or without new samples.
  FaultSet faults(double time_s) const;
  // The two clocks have kept step for a second. Until then, samples may come from a sender's
  // buffer.
  bool has_settled() const { return has_settled_; }

 private:
  double max_silence_s_;
  std::optional<double> last_s_;
  double first_s_ = 0;
  double usual_delay_s_ = 0;  // The least recent one, with an unknown constant in it.
  double last_wait_s_ = 0;
  double in_step_since_s_ = 0;
  bool has_settled_ = false;
};

}  // namespace ambula
