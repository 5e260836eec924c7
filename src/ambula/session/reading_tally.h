#pragma once

#include "ambula/session/loop.h"

namespace ambula {

// Counts a loop's readings, and measures how long each decision took. Only this measurement reads
// the computer's clock, and no decision depends on it. Only the constructor allocates.
class ReadingTally {
 public:
  ReadingTally();

  // The time between these two counts towards the next decision.
  void begin_block();
  void end_block();
  void add(const Reading& reading);

  // Fills in all but the control, the dose and the end. `decoding` may be empty.
  LoopSummary summary(const std::optional<Decoding>& decoding) const;
  // From a block's beginning until each of its decisions had been acted on.
  const DurationHistogram& latency_ms() const { return latency_ms_; }

 private:
  LoopSummary summary_;
  DurationHistogram latency_ms_;
  double block_began_s_ = 0;
  double busy_since_s_ = 0;
  double earlier_busy_s_ = 0;  // The time spent in earlier blocks since the last reading.
  bool was_implausible_ = false;
};

}  // namespace ambula
