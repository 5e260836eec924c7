#pragma once

#include <array>
#include <cstddef>

namespace ambula {

// Gives quantiles of any number of durations in fixed memory, and never allocates. They are right
// to 1% from 0.1 us to an hour. It takes no lock.
class DurationHistogram {
 public:
  // Negative and non-finite durations count as 0.
  void add(double duration_ms);

  // Returns the duration that a share `q` of those added does not exceed, rounded up to the end of
  // its bin but never above max_ms(). It is 0 if none was added.
  double quantile_ms(double q) const;
  double max_ms() const { return max_ms_; }
  size_t count() const { return count_; }

 private:
  std::array<size_t, 2450> bins_{};  // So many steps of 1% lead from 0.1 us to an hour.
  size_t count_ = 0;
  double max_ms_ = 0;
};

}  // namespace ambula
