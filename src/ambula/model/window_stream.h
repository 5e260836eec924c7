#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/control/signal_watch.h"
#include "ambula/core/signal.h"
#include "ambula/dsp/front_end.h"
#include "ambula/dsp/resampler.h"
#include "ambula/dsp/sliding_peak.h"
#include "ambula/model/signal_limits.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

// What the stream holds after one more sample.
struct StreamStep {
  double time_s = 0;  // The end of that sample.
  bool is_valid = false;
  bool is_decision_due = false;
  std::span<const float> filtered;     // The sample, if valid.
  std::span<const double> unfiltered;  // FrontEnd::unfiltered(), likewise.
  Window window;                       // Empty until a whole window of valid samples has come.
  std::optional<SignalFault> fault;    // Why it is not valid.
};

// The half of the loop before the decoder, shared by training, replay and control. Time is the
// count of samples since the segment began, so the size of the blocks cannot matter.
class WindowStream {
 public:
  // For a resolved recipe. `input` is resampled if its rate is another. An InputError if it does
  // not fit. Training has no `limits` yet, and then accepts flat channels and any amplitude.
  WindowStream(const Recipe& recipe, double sampling_rate_hz, std::span<const Channel> input,
               const SignalLimits* limits = nullptr);

  template <typename OnStep>
  void push(const Block& block, const OnStep& on_step) {
    if (block.starts_segment) start_segment(block.segment_onset_s);
    for (size_t s = 0; s < block.n_samples(); ++s) push(block.frame(s), on_step);
  }

  template <typename OnStep>
  void push(std::span<const float> frame, const OnStep& on_step) {
    pick(frame);
    if (!resampler_) return on_step(step(picked_));
    resampler_->push(picked_);
    for (auto out = resampler_->pop(); !out.empty(); out = resampler_->pop()) on_step(step(out));
  }

  // Forgets the past.
  void start_segment(double onset_s);

  // This channel will hold a stand-in, whose fresh noise must not hide an amplifier that repeats
  // itself. Nothing happens if the stream does not use it.
  void stop_watching(const std::string& channel);

  Peaks peaks() const { return {swings_.peak(), filtered_peaks_.peak()}; }
  // The recipe's, and then any more that the EOG needs.
  const std::vector<Channel>& channels() const { return picked_channels_; }

  double time_s() const { return segment_onset_s_ + n_samples_ / sampling_rate_hz_; }
  // Says that the input is resampled, if it is.
  std::optional<std::string> note() const;

 private:
  void pick(std::span<const float> frame);
  StreamStep step(std::span<const float> frame);

  std::vector<size_t> picks_;
  std::vector<Channel> picked_channels_;
  std::vector<float> picked_;  // Starts with NaN if the frame is invalid.
  SignalWatch watch_;
  std::vector<size_t> unwatched_;
  std::vector<float> watched_;        // `picked_`, with 0 for those.
  std::optional<SignalFault> fault_;  // Since the last step.
  float swing_uv_ = 0;                // Likewise.
  std::optional<Resampler> resampler_;
  FrontEnd front_end_;
  double sampling_rate_hz_;
  double decision_rate_hz_;
  double segment_onset_s_ = 0;
  size_t n_samples_ = 0;
  size_t n_decisions_ = 0;
  SlidingPeak swings_;
  SlidingPeak filtered_peaks_;
};

}  // namespace ambula
