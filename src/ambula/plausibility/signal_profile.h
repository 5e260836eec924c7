// What one person's EEG looked like in calibration.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/tensors.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

struct Measurement;

// The low and high values are those that a tenth of the calibration's 2 s windows passed. The
// features themselves are described in comparison.h and scalp.h.
struct SignalProfile {
  // The mean in the first of kMeterBandsHz, or in each. Without any, nothing else here counts.
  std::vector<Matrix> covariances;
  double shrinkage = 0;  // That which `covariances` had, and so that which a window needs.

  std::vector<double> low_levels;  // For each band.
  double high_level = 0;           // Of the wide band.
  double low_common_mode = 0;
  double high_common_mode = 0;
  double low_slope = 0;
  double noise_share = 0;               // Of the windows that looked like no EEG at all.
  std::vector<double> low_fits;         // For each channel.
  std::vector<double> high_powers_uv2;  // For each channel, in the wide band.

  bool is_known() const { return !covariances.empty(); }
};

// Windows that look like no EEG are left out, unless most do. Unknown without any window.
SignalProfile fit_profile(std::span<const Measurement> windows);

// From nothing but the wide band's mean covariance, with ranges that are typical of real people.
SignalProfile profile_from_covariance(Matrix covariance, double shrinkage);

// As arrays whose names begin with `prefix`. An unknown profile has none.
void save_profile(const SignalProfile& profile, const std::string& prefix, Tensors& tensors);
// An InputError unless the arrays fit that many channels.
SignalProfile load_profile(const Tensors& tensors, const std::string& prefix, size_t n_channels);

}  // namespace ambula
