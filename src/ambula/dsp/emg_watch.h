// Says whether a muscle is active now, from past samples alone.
//
// The EMG is high-passed at 20 Hz, rectified, and smoothed over 50 ms. The level of rest follows
// the median of that envelope, by at most a fifth each second. The muscle is active once the
// envelope has been over three times that level for 150 ms.
#pragma once

#include "ambula/core/signal.h"
#include "ambula/dsp/streaming_filter.h"

namespace ambula {

class EmgWatch {
 public:
  explicit EmgWatch(const Channel& channel);

  // It does not allocate.
  void push(float sample);
  // It is false for the first two seconds, and for as long after an invalid or flat stretch.
  bool is_active() const;

 private:
  Channel channel_;
  StreamingFilter high_pass_;
  size_t n_samples_ = 0;  // This counts from the last invalid sample.
  size_t n_above_ = 0;
  double envelope_ = 0;
  double rest_ = 0;
};

}  // namespace ambula
