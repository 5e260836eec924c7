#pragma once

#include <span>

#include "ambula/core/signal.h"
#include "ambula/dsp/front_end.h"
#include "ambula/model/recipe.h"

namespace ambula {

// What the stream holds after one more sample.
struct StreamStep {
  double time_s = 0;  // The end of that sample.
  bool is_valid = false;
  bool is_decision_due = false;
  std::span<const float> filtered;  // The sample, if valid.
  Window window;                    // Empty until a whole window of valid samples has come.
};

// The half of the loop before the decoder, shared by training, replay and control. Time is the
// count of samples since the segment began, so the size of the blocks cannot matter.
class WindowStream {
 public:
  // For a resolved recipe. An InputError if `input` does not fit it.
  WindowStream(const Recipe& recipe, double sampling_rate_hz, std::span<const Channel> input)
      : front_end_(front_end_options(recipe, sampling_rate_hz), input),
        sampling_rate_hz_(sampling_rate_hz),
        decision_rate_hz_(recipe.control.rate_hz) {}

  template <typename OnStep>
  void push(const Block& block, const OnStep& on_step) {
    if (block.starts_segment) {
      front_end_.reset();
      segment_onset_s_ = block.segment_onset_s;
      n_samples_ = 0;
      n_decisions_ = 0;
    }
    for (size_t s = 0; s < block.n_samples(); ++s) on_step(step(block.frame(s)));
  }

  double time_s() const { return segment_onset_s_ + n_samples_ / sampling_rate_hz_; }

 private:
  StreamStep step(std::span<const float> frame) {
    ++n_samples_;
    const auto n_due = static_cast<size_t>(n_samples_ * decision_rate_hz_ / sampling_rate_hz_);
    StreamStep result{time_s(), front_end_.push(frame), n_due > n_decisions_};
    n_decisions_ = n_due;
    if (result.is_valid) {
      result.filtered = front_end_.newest();
      result.window = front_end_.window();
    }
    return result;
  }

  FrontEnd front_end_;
  double sampling_rate_hz_;
  double decision_rate_hz_;
  double segment_onset_s_ = 0;
  size_t n_samples_ = 0;
  size_t n_decisions_ = 0;
};

}  // namespace ambula
