// Finds the rate and the gaps of a table's rows from their counter. For time stamps, which
// jitter, see stamp_clock.h.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// Stamps may be rounded or jittered: only a step well beyond the usual ones is a jump.
class RowClock {
 public:
  // `first_stamps` are those of the first rows, and show which steps are usual. They must still be
  // passed to add(). A counter wraps to 0 at `modulus`, unless that is 0.
  explicit RowClock(std::span<const double> first_stamps, double modulus = 0);

  // Call this for every row, in order. A NaN stamp continues the segment.
  void add(double stamp);

  // Returns the mean step without the jumps, in the stamps' unit, or 0 if they do not advance.
  double period() const;
  // Returns the roundest rate that agrees with the stamps within their jitter.
  double rate_hz(double seconds_per_unit) const;
  // Returns the segments between the jumps. It warns if the stamps ever jump backwards.
  std::vector<Segment> segments(double rate_hz, double seconds_per_unit,
                                std::vector<std::string>& warnings) const;

 private:
  struct Run {
    double jump = 0;  // This is the step from the last stamp of the run before.
    double span = 0;
    size_t n_rows = 0;
    size_t n_steps = 0;  // This many steps add up to `span`.
  };

  double step_between(double from, double to) const;

  double modulus_;
  double spread_ = 0;  // This is the range of the usual steps.
  double min_step_ = 0;
  double max_step_ = 0;
  double last_stamp_;
  size_t n_rows_since_stamp_ = 0;
  std::vector<Run> runs_{1};
};

}  // namespace ambula
