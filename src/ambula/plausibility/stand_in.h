// Replaces failed electrodes, so that a model can go on without them and without being refitted.
#pragma once

#include <span>
#include <vector>

#include "ambula/core/random.h"
#include "ambula/plausibility/signal_profile.h"

namespace ambula {

// A failed channel becomes its regression on the sound ones, plus seeded noise with the covariance
// and the spectral slope that the regression left over in calibration. Without that noise the
// channels would lack a dimension, which a decoder can take for imagery. Only the constructor
// allocates.
class StandIn {
 public:
  // `picks` are the places in a frame of the known profile's channels, and `failed` are indices
  // into `picks`. At least one channel is sound. `gain` is the signal's, beside the calibration's.
  StandIn(const SignalProfile& profile, std::span<const size_t> picks,
          std::span<const size_t> failed, double sampling_rate_hz, double gain = 1);

  void apply(std::span<float> frame);

 private:
  std::vector<size_t> sound_places_;
  std::vector<size_t> failed_places_;
  Matrix weights_;  // [failed][sound].
  Matrix mixing_;   // [failed][source of noise].
  double pole_ = 0;
  Random random_{0};
  std::vector<double> noise_;
  std::vector<double> sound_;
};

}  // namespace ambula
