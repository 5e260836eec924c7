#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

// The latest frames in one piece of memory. It is a ring stored twice in a row, so that a window
// never wraps and every push costs the same.
class WindowBuffer {
 public:
  WindowBuffer(size_t n_frames, size_t frame_size)
      : window_size_(n_frames * frame_size), values_(2 * window_size_) {}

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

  // Oldest first; empty until it is full.
  std::span<const float> window() const { return {&values_[oldest_], is_full_ ? window_size_ : 0}; }

 private:
  size_t window_size_;
  std::vector<float> values_;
  size_t oldest_ = 0;
  bool is_full_ = false;
};

}  // namespace ambula
