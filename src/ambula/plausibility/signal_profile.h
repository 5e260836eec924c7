// What one person's EEG looked like in calibration.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/tensors.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

struct Measurement;

// The low and high values are the 10th and 90th percentiles over the calibration's 2 s windows. The
// features themselves are described in comparison.h and scalp.h.
struct SignalProfile {
  // The mean covariance, [channel][channel] in square microvolts, for each of kMeterBandsHz or for
  // the first alone. If there is none the profile is unknown, and the other members mean nothing.
  std::vector<Matrix> covariances;
  // Each covariance C was shrunk to (1 - s) C + s I trace(C) / n by this s. A window must be shrunk
  // alike before it is compared.
  double shrinkage = 0;

  std::vector<double> low_levels;  // For each band.
  double high_level = 0;           // Of the wide band.
  double low_common_mode = 0;
  double high_common_mode = 0;
  double low_slope = 0;
  double noise_share = 0;               // The share of windows that looked like no EEG at all.
  std::vector<double> low_fits;         // For each channel.
  std::vector<double> high_powers_uv2;  // For each channel, in the wide band.

  bool is_known() const { return !covariances.empty(); }
};

// Fits a profile to a calibration's windows. Those that look like no EEG are left out, unless most
// do. The profile is unknown if there are no windows, or if a band has no finite power.
SignalProfile fit_profile(std::span<const Measurement> windows);

// Makes a profile from the wide band's mean covariance alone, for a model that stores no profile.
// Its ranges are those that are typical of real people.
SignalProfile profile_from_covariance(Matrix covariance, double shrinkage);

// Stores the profile as arrays whose names begin with `prefix`. An unknown profile stores none.
void save_profile(const SignalProfile& profile, const std::string& prefix, Tensors& tensors);
// Returns an unknown profile if none is stored. Throws InputError unless the arrays fit
// `n_channels`.
SignalProfile load_profile(const Tensors& tensors, const std::string& prefix, size_t n_channels);

}  // namespace ambula
