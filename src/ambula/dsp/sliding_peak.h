#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

namespace ambula {

// Tracks the maximum of the latest values in fixed memory. It keeps the maxima of 17 bins of
// ceil(n_values / 16) values each, so peak() covers at least the last `n_values` and at most 17
// full bins. `n_values` must be at least 1. Values must not be negative, since empty bins hold 0.
class SlidingPeak {
 public:
  explicit SlidingPeak(size_t n_values) : n_in_bin_((n_values + kBins - 2) / (kBins - 1)) {}

  void push(float value) {
    float& bin = bins_[n_pushed_ / n_in_bin_ % kBins];
    bin = n_pushed_++ % n_in_bin_ == 0 ? value : std::max(bin, value);
  }
  float peak() const { return std::ranges::max(bins_); }
  void reset() {
    bins_ = {};
    n_pushed_ = 0;
  }

 private:
  static constexpr size_t kBins = 17;

  size_t n_in_bin_;
  size_t n_pushed_ = 0;
  std::array<float, kBins> bins_{};
};

}  // namespace ambula
