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

// Holds the stream's state after one more sample. The spans are valid until the next sample.
struct StreamStep {
  double time_s = 0;  // This is the time at which the sample ends.
  bool is_valid = false;
  bool is_decision_due = false;
  std::span<const float> filtered;     // This is the sample, [band][channel], or empty if invalid.
  std::span<const double> unfiltered;  // See FrontEnd::unfiltered(). It is empty if invalid.
  // The window is empty until enough valid samples have come in a row to fill it.
  Window window;
  std::optional<SignalFault> fault;  // This says why the sample is invalid.
};

// This is the part of the loop before the decoder: it picks, checks, resamples and filters the
// channels. Training, replay and control share it. Time is the count of samples since the segment
// began, so the size of the blocks cannot matter. One thread at a time may use it.
class WindowStream {
 public:
  // `recipe` must be resolved. `input` is resampled if its rate is not `sampling_rate_hz`. With
  // null `limits`, as in training, single flat channels and large swings are accepted. Throws an
  // InputError if `input` lacks a channel, or if its rate is too low for the recipe's bands.
  WindowStream(const Recipe& recipe, double sampling_rate_hz, std::span<const Channel> input,
               const SignalLimits* limits = nullptr);

  // Both forms call on_step(const StreamStep&) for each sample after resampling. A frame holds one
  // sample of every input channel.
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

  // Restarts the filters and empties the window. The next sample begins at `onset_s`.
  void start_segment(double onset_s);
  // Does so within one live stream, whose earlier samples must still not come again.
  void resume(double onset_s);

  // Excludes a channel, given by its normalised name, from the checks of the signal. This is for a
  // channel that holds a stand-in, whose random noise would otherwise hide an amplifier that
  // repeats old samples. Nothing happens if the stream does not use the channel.
  void stop_watching(const std::string& channel);

  // Returns the peaks of the current window.
  Peaks peaks() const { return {swings_.peak(), filtered_peaks_.peak()}; }
  // Returns the recipe's channels, followed by any others that the EOG needs.
  const std::vector<Channel>& channels() const { return picked_channels_; }

  double time_s() const { return segment_onset_s_ + n_samples_ / sampling_rate_hz_; }
  // Returns a sentence for the user if the input is resampled, and otherwise nothing.
  std::optional<std::string> note() const;

 private:
  void pick(std::span<const float> frame);
  StreamStep step(std::span<const float> frame);

  std::vector<size_t> picks_;
  std::vector<Channel> picked_channels_;
  std::vector<float> picked_;  // Its first value is NaN if the frame is invalid.
  SignalWatch watch_;
  std::vector<size_t> unwatched_;
  // This is a copy of `picked_` with 0 in the unwatched channels.
  std::vector<float> watched_;
  // These hold the latest fault and the largest swing among the input frames since the last step.
  std::optional<SignalFault> fault_;
  float swing_uv_ = 0;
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
