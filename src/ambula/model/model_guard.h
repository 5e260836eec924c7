// Joins one stage of a model to its plausibility guard, which judges whether the signal is this
// person's EEG, and to the stand-ins that estimate failed electrodes from the others.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ambula/model/model.h"
#include "ambula/plausibility/doubt.h"

namespace ambula {

class PlausibilityGuard;
class StandIn;

// Returns the model's stored profile. A model from release 0.1 has none, but the weights of `auto`,
// `tangent` and `mdm` hold a mean covariance, from which most of a profile can be rebuilt. Where
// that fails, the result is an unknown profile.
SignalProfile profile_of(const Model& model);

// One thread at a time may use it.
class ModelGuard {
 public:
  // Guards the given stage alone, so the motion stage needs a guard of its own. Throws an
  // InputError if `input` lacks one of the model's channels.
  ModelGuard(const Model& model, std::span<const Channel> input);
  ~ModelGuard();
  ModelGuard(ModelGuard&&) noexcept;
  ModelGuard& operator=(ModelGuard&&) noexcept;

  // Throws an InputError unless the model can go on without all of these channels. Names that the
  // model does not use are ignored.
  void require_dispensable(std::span<const std::string> channels) const;
  // Replaces these channels by stand-ins from now on, and forgets earlier doubts. Check them with
  // require_dispensable() first, and include those that were left out before.
  void leave_out(std::span<const std::string> channels);

  // Judges one sample of every input channel, and returns the frame with the stand-ins in place.
  // The result is valid until the next call, and no longer than `frame`. Does not allocate.
  std::span<const float> push(std::span<const float> frame);
  // Takes the peaks of the decoder's last window. A model from release 0.1 that has no profile can
  // detect a lost signal only by these.
  void note_peaks(const Peaks& peaks);
  // Call it after a gap or an invalid sample.
  void restart();

  // See the functions of the same names in PlausibilityGuard.
  void accept_higher_gain();
  double gain() const;
  void watch_for_falls();
  void forget_levels();

  // The verdict is always plausible if the sampling rate is too low for the guard to judge.
  Plausibility verdict() const;
  // Returns the model's channels. A Doubt's channel is an index into them.
  std::span<const std::string> names() const { return names_; }

 private:
  std::vector<Channel> input_;
  std::vector<std::string> names_;
  std::vector<size_t> picks_;
  double sampling_rate_hz_;
  SignalProfile profile_;
  Peaks min_peaks_;  // A window that stays below both of these counts as a lost signal.
  std::unique_ptr<PlausibilityGuard> guard_;
  std::unique_ptr<StandIn> stand_in_;
  std::vector<float> frame_;
  bool watches_for_falls_ = false;
};

}  // namespace ambula
