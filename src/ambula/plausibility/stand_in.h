// Replaces failed electrodes, so that a model can go on without them and without being refitted.
#pragma once

#include <span>
#include <vector>

#include "ambula/core/random.h"
#include "ambula/plausibility/signal_profile.h"

namespace ambula {

// The failed channels f are replaced from the sound ones s by x_f = R_fs R_ss^-1 x_s + e, where R
// is the calibration's covariance in the wide band. e is seeded AR(1) noise, with the covariance
// and the spectral slope that this regression left over in calibration. Without that noise the
// channels would lack a dimension, which a decoder can take for imagery. Only the constructor
// allocates.
class StandIn {
 public:
  // `profile` must be known. `picks` are the indices of its channels in a frame, and `failed` are
  // indices into `picks`. At least one channel must be sound. `gain` is the signal's amplitude
  // relative to the calibration's.
  StandIn(const SignalProfile& profile, std::span<const size_t> picks,
          std::span<const size_t> failed, double sampling_rate_hz, double gain = 1);

  void set_gain(double gain) { gain_ = gain; }
  // Overwrites the failed channels in one sample of all input channels.
  void apply(std::span<float> frame);

 private:
  std::vector<size_t> sound_places_;
  std::vector<size_t> failed_places_;
  Matrix weights_;  // [failed][sound].
  Matrix mixing_;   // [failed][source of noise].
  double gain_;
  double pole_ = 0;
  Random random_{0};
  std::vector<double> noise_;
  std::vector<double> sound_;
};

}  // namespace ambula
