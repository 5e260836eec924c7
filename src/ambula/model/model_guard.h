// The plausibility guard of one model, and its stand-ins for failed electrodes.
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

// The stored profile. A model from release 0.1 has none, but the weights of `auto`, `tangent` and
// `mdm` hold a mean covariance, which gives most of one.
SignalProfile profile_of(const Model& model);

class ModelGuard {
 public:
  // For one model, and not for its second. An InputError if it does not fit `input`.
  ModelGuard(const Model& model, std::span<const Channel> input);
  ~ModelGuard();
  ModelGuard(ModelGuard&&) noexcept;
  ModelGuard& operator=(ModelGuard&&) noexcept;

  // An InputError unless it can go on without these channels, of which it may use only some.
  void require_dispensable(std::span<const std::string> channels) const;
  // From now on, stands in for such channels. Doubts from before are forgotten.
  void leave_out(std::span<const std::string> channels);

  // Judges one more sample, and gives it with the stand-ins in place. Does not allocate.
  std::span<const float> push(std::span<const float> frame);
  // Of the decoder's last window. They are all that some models from release 0.1 can go by.
  void note_peaks(const Peaks& peaks);
  void restart();

  // As for PlausibilityGuard.
  void accept_higher_gain();
  double gain() const;

  // Always plausible at a rate too low to judge.
  Plausibility verdict() const;
  // The model's channels, among which those of a doubt count.
  std::span<const std::string> names() const { return names_; }

 private:
  std::vector<Channel> input_;
  std::vector<std::string> names_;
  std::vector<size_t> picks_;
  double sampling_rate_hz_;
  SignalProfile profile_;
  Peaks least_peaks_;
  std::unique_ptr<PlausibilityGuard> guard_;
  std::unique_ptr<StandIn> stand_in_;
  std::vector<float> frame_;
};

}  // namespace ambula
