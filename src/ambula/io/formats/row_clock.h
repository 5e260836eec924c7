// Finds the rate and the gaps of a table's rows from their time stamps or counter.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// Stamps may be rounded or jittered: only a step well beyond the usual ones is a jump.
class RowClock {
 public:
  // `first_stamps` show what is usual. A counter wraps to 0 at `modulus`, unless that is 0.
  explicit RowClock(std::span<const double> first_stamps, double modulus = 0);

  // Call for every row. A NaN stamp continues the segment.
  void add(double stamp);

  // The mean step between jumps, in the stamps' unit. 0 if they do not advance.
  double period() const;
  // The roundest rate that the stamps allow.
  double rate_hz(double seconds_per_unit) const;
  std::vector<Segment> segments(double rate_hz, double seconds_per_unit,
                                std::vector<std::string>& warnings) const;

 private:
  struct Run {
    double jump = 0;  // From the last stamp of the run before.
    double span = 0;
    size_t n_rows = 0;
    size_t n_steps = 0;  // Within `span`.
  };

  double step_between(double from, double to) const;

  double modulus_;
  double spread_ = 0;  // Of the usual steps.
  double min_step_ = 0;
  double max_step_ = 0;
  double last_stamp_;
  size_t n_rows_since_stamp_ = 0;
  std::vector<Run> runs_{1};
};

}  // namespace ambula
