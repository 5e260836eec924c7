// Converts a stream's time stamps to the recorder's clock.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ambula {

// Fits a least-squares line point by point:
//   y = mean_y + slope * (x - mean_x),  slope = cov(x, y) / var(x)
// Welford's (1962) updates keep precision when the values are large. The slope is 0 until two
// different x have been added.
class LineFit {
 public:
  void add(double x, double y);
  size_t n_points() const { return n_; }
  double slope() const { return xx_ > 0 ? xy_ / xx_ : 0; }
  double at(double x) const { return mean_y_ + slope() * (x - mean_x_); }

 private:
  size_t n_ = 0;
  double mean_x_ = 0;
  double mean_y_ = 0;
  double xx_ = 0;
  double xy_ = 0;
};

// Holds one measurement of a stream's clock: recorder time = stream_time_s + offset_s.
struct ClockOffset {
  uint64_t file_offset = 0;
  double stream_time_s = 0;
  double offset_s = 0;
};

// Fits a line to the offsets of each stretch between resets of the sender's clock, leaving out
// outliers. With no offsets, it leaves time stamps unchanged.
class ClockCorrection {
 public:
  explicit ClockCorrection(const std::vector<ClockOffset>& offsets);

  // A reset can make a time stamp occur twice, so its place in the file is needed too.
  double recorder_time_s(double stream_time_s, uint64_t file_offset) const;

 private:
  struct Stretch {
    ClockOffset first;
    ClockOffset last;
    LineFit line;
  };
  std::vector<Stretch> stretches_;
};

}  // namespace ambula
