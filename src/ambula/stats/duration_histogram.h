#pragma once

#include <array>
#include <cstddef>

namespace ambula {

// Quantiles of any number of durations in fixed memory, to 1% from 0.1 us to an hour.
class DurationHistogram {
 public:
  // Negative and non-finite durations count as 0.
  void add(double duration_ms);

  // The duration that a share `q` does not exceed, rounded up. 0 when empty.
  double quantile_ms(double q) const;
  double max_ms() const { return max_ms_; }
  size_t count() const { return count_; }

 private:
  std::array<size_t, 2450> bins_{};
  size_t count_ = 0;
  double max_ms_ = 0;
};

}  // namespace ambula
