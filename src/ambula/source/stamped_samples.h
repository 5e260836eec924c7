// What can be learnt from a stream's time stamps: where samples were lost, and how old they are.
// Neither class reads a clock, so tests can drive them with timelines.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "ambula/io/sample_counter.h"
#include "ambula/source/source.h"

namespace ambula {

// Many apps stamp a chunk when it reaches them, so a chunk that is late looks like a gap. The
// difference shows in what follows. After a late chunk the overdue ones come at once, and the count
// of samples catches up with the stamps. After a loss it stays behind. So the samples after a jump
// in the stamps are held back until that is known, which takes at most 0.4 of `max_gap_s`.
//
// A counter, where a stream has one that has kept a steady step, decides at once.
class LossFinder {
 public:
  // The count may fall behind the stamps by `max_gap_s` without that being a loss.
  LossFinder(double sampling_rate_hz, double max_gap_s)
      : rate_hz_(sampling_rate_hz), max_gap_s_(max_gap_s) {}

  // `now_s` may be on any clock, as long as take() uses the same.
  void push(std::span<const float> frame, double stamp_s, double now_s,
            std::optional<double> counter = {});

  // Moves the samples up to the next gap into `arrival`, and sets its `n_lost`. Returns the stamp
  // of the last of them, or nullopt if none is ready.
  std::optional<double> take(Arrival& arrival, double now_s);

  // How long until take() gives samples even if no more come. It is infinite if there are none.
  double wait_s(double now_s) const;

 private:
  struct Stretch {
    size_t n_lost = 0;  // Just before it.
    std::vector<float> samples;
    double last_stamp_s = 0;
  };

  void follow_stamp(double now_s);

  double rate_hz_;
  double max_gap_s_;
  std::deque<Stretch> stretches_;
  // If set, the last stretch begins with a jump in the stamps, which is a loss if it lasts until
  // then.
  std::optional<double> decide_at_s_;

  size_t n_samples_ = 0;
  double offset_s_ = 0;                   // The last stamp, less the time of the samples before it.
  std::optional<double> usual_offset_s_;  // The least recent one.

  SampleCounter counter_;
};

// Brings stamps onto this machine's clock. Most are on it already. Some apps stamp in Unix time, or
// count from zero: the quickest sample then counts as having no delay.
class StreamClock {
 public:
  // Returns the stamp's time on the clock of `now_s`.
  double to_local_s(double stamp_s, double now_s);
  // What is added to the stamps. It is 0 if they are on this machine's clock.
  double offset_s() const { return offset_s_; }

  // A marker's stamp may be on this machine's clock or on the signal's. Returns nullopt if it fits
  // neither.
  std::optional<double> marker_to_local_s(double stamp_s, double now_s) const;

 private:
  double offset_s_ = 0;
  std::optional<double> first_s_;
  double last_s_ = 0;
};

}  // namespace ambula
