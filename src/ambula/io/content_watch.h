#pragma once

#include <cstddef>
#include <limits>
#include <vector>

namespace ambula {

enum class Content {
  kUnclear,
  // The channel is constant, at its rails, or flickers in its last bit, as a dead electrode does.
  kFlat,
  kCounter,  // The channel counts or ramps, as a sample counter or a clock does.
  kLevels,   // The channel holds discrete codes, such as flags or markers.
  kSignal,
};

// Classifies a channel by its samples, in constant memory. Pass only valid samples to add().
class ContentWatch {
 public:
  void add(float sample);

  // Returns kUnclear while there are too few samples to tell.
  Content content() const;
  double range() const { return n_samples_ > 0 ? max_ - min_ : 0; }

 private:
  bool is_counter() const;

  size_t n_samples_ = 0;
  size_t n_rises_ = 0;
  size_t n_falls_ = 0;
  size_t n_even_steps_ = 0;  // This counts the steps that equal the step before.
  double last_ = 0;
  double last_step_ = 0;
  double min_ = std::numeric_limits<double>::infinity();
  double max_ = -std::numeric_limits<double>::infinity();
  bool is_whole_ = true;
  // This collects the distinct values, until there are too many for them to be codes.
  std::vector<float> levels_;
};

}  // namespace ambula
