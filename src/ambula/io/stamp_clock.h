// Finds the rate and the gaps of a signal from the time stamps of its samples, in any format.
//
// A stamp often shows when a sample arrived, and not when it was taken. The lag of sample i is
//   lag[i] = stamp[i] / period - i,  in samples.
// A late arrival raises the lag for a moment, and a loss raises it for good. So only a step after
// which the lag stays up is a gap.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"
#include "ambula/io/usual_period.h"

namespace ambula {

class StampClock {
 public:
  // There is one stamp for each sample, which may be NaN. `period_s` is from usual_period(), and
  // must be above 0.
  StampClock(std::vector<double> stamps_s, double period_s);

  double first_stamp_s() const { return stamps_s_.front(); }
  // Returns the mean step without the gaps.
  double period_s() const { return period_s_; }
  // Returns the roundest rate that agrees with the stamps within their jitter.
  double round_rate_hz() const;
  // Warns if the stamps do not run at the rate that the file states.
  void compare_with_rate(double stated_hz, std::vector<std::string>& warnings) const;
  // Returns whether a straight line describes each segment's stamps.
  bool is_steady() const;

  // Returns the segments, counted at `rate_hz`. With `measures_rates`, the long ones get their
  // effective rate. It warns if the stamps jump backwards.
  std::vector<Segment> segments(double rate_hz, bool measures_rates,
                                std::vector<std::string>& warnings) const;
  // Returns the time, among `segments`, of the sample that has this stamp. A stamp outside the
  // signal, or in a gap, keeps its distance from the sample before it.
  double time_s(double stamp_s, std::span<const Segment> segments, double rate_hz) const;

 private:
  void mend_stamps();
  void mend_ends();
  void find_breaks();
  void measure_period();
  double measure_jitter() const;
  bool is_lasting(size_t step, size_t segment_first, int direction) const;
  size_t nearest_sample(double stamp_s) const;
  double lag(size_t i) const { return (stamps_s_[i] - stamps_s_[0]) / period_s_ - i; }
  // Returns how many samples' time the step to sample `i` takes, beyond its own one.
  double excess(size_t i) const { return (stamps_s_[i] - stamps_s_[i - 1]) / period_s_ - 1; }
  std::span<const double> stamps_of(size_t segment) const;

  std::vector<double> stamps_s_;
  double period_s_;
  double jitter_samples_ = 0;
  std::vector<size_t> firsts_;  // These are each segment's first sample, and then the end.
  std::vector<size_t> resets_;  // At these samples, the stamps start again from an earlier time.
};

}  // namespace ambula
