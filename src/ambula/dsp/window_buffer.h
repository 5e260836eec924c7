#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

// Keeps the latest `n_frames` frames in contiguous memory. It is a ring stored twice in a row, so
// that a window never wraps and every push costs the same. Only the constructor allocates.
class WindowBuffer {
 public:
  WindowBuffer(size_t n_frames, size_t frame_size)
      : window_size_(n_frames * frame_size), values_(2 * window_size_) {}

  // `frame` must have `frame_size` values.
  void push(std::span<const float> frame) {
    std::copy(frame.begin(), frame.end(), &values_[oldest_]);
    std::copy(frame.begin(), frame.end(), &values_[oldest_ + window_size_]);
    oldest_ += frame.size();
    if (oldest_ == window_size_) {
      oldest_ = 0;
      is_full_ = true;
    }
  }

  void reset() {
    oldest_ = 0;
    is_full_ = false;
  }

  // Returns [frame][value], oldest frame first, which is valid until the next push(). It is empty
  // until `n_frames` frames have followed the last reset.
  std::span<const float> window() const { return {&values_[oldest_], is_full_ ? window_size_ : 0}; }

 private:
  size_t window_size_;
  std::vector<float> values_;
  size_t oldest_ = 0;
  bool is_full_ = false;
};

}  // namespace ambula
