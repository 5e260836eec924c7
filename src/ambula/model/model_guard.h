// The plausibility guard of one model, and its stand-ins for failed electrodes.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/model/model.h"
#include "ambula/plausibility/plausibility_guard.h"
#include "ambula/plausibility/stand_in.h"

namespace ambula {

// The stored profile. A model from release 0.1 has none, but the weights of `auto`, `tangent` and
// `mdm` hold a mean covariance, which gives most of one.
SignalProfile profile_of(const Model& model);

class ModelGuard {
 public:
  // For one model, and not for its second. An InputError if it does not fit `input`.
  ModelGuard(const Model& model, std::span<const Channel> input);

  // An InputError unless it can go on without these channels, of which it may use only some.
  void require_dispensable(std::span<const std::string> channels) const;
  // From now on, stands in for such channels and no others.
  void leave_out(std::span<const std::string> channels);

  // Judges one more sample, and gives it with the stand-ins in place. Does not allocate.
  std::span<const float> push(std::span<const float> frame);
  // Of the decoder's last window. They are all that some models from release 0.1 can go by.
  void note_peaks(const Peaks& peaks);
  void restart();

  // Always plausible at a rate too low to judge.
  Plausibility verdict() const { return guard_ ? guard_->verdict() : Plausibility{true}; }
  // The model's channels, among which those of a doubt count.
  std::span<const std::string> names() const { return names_; }

 private:
  std::vector<std::string> names_;
  std::vector<size_t> picks_;
  double sampling_rate_hz_;
  SignalProfile profile_;
  Peaks least_peaks_;
  std::optional<PlausibilityGuard> guard_;
  std::optional<StandIn> stand_in_;
  std::vector<float> frame_;
};

}  // namespace ambula
