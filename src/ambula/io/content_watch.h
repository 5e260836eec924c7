#pragma once

#include <cstddef>
#include <limits>
#include <vector>

namespace ambula {

enum class Content {
  kUnclear,
  kFlat,     // As a dead electrode is: constant, at its rails, or flickering in its last bit.
  kCounter,  // Also a ramp or a clock.
  kLevels,   // A few codes, such as flags or markers.
  kSignal,
};

// Tells what a channel's valid samples look like, in constant memory.
class ContentWatch {
 public:
  void add(float sample);

  Content content() const;
  double range() const { return n_samples_ > 0 ? max_ - min_ : 0; }

 private:
  bool is_counter() const;

  size_t n_samples_ = 0;
  size_t n_rises_ = 0;
  size_t n_falls_ = 0;
  size_t n_even_steps_ = 0;  // As large as the step before.
  double last_ = 0;
  double last_step_ = 0;
  double min_ = std::numeric_limits<double>::infinity();
  double max_ = -std::numeric_limits<double>::infinity();
  bool is_whole_ = true;
  std::vector<float> levels_;  // Distinct values, until there are too many for codes.
};

}  // namespace ambula
