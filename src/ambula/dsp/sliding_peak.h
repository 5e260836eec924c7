#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

namespace ambula {

// The largest of at least the last `n_values` values, and at most an eighth more. None is below 0.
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
